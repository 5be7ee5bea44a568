"""Held-out prediction, asked for in a config."""

import numpy as np
import pandas as pd
import pytest
import yaml

from nexon.tables import read_table


@pytest.mark.slow
def test_a_subjects_samples_are_held_out_together(nexon, tmp_path):
    """The features are independent, so only a mouse's own repeats could help to predict it."""
    rng, mouse = np.random.default_rng(0), np.tile(np.arange(20), 4)
    names = pd.Index([f"s{number}" for number in range(len(mouse))], name="sample")
    values = rng.normal(size=(20, 30))[mouse] + 0.2 * rng.normal(size=(len(mouse), 30))
    pd.DataFrame(values, names).add_prefix("f").to_csv(tmp_path / "x.csv")
    pd.DataFrame({"dose": mouse % 2, "mouse": mouse}, names).to_csv(tmp_path / "samples.csv")
    cohort = {"name": "mice", "expression": "x.csv", "samples": "samples.csv", "covariate": "dose"}
    config = {
        "cohorts": [cohort | {"levels": [0, 1]}],
        "changes": {"subject": "mouse"},
        "prediction": {"folds": 2, "methods": ["ledoit_wolf"]},
        "string": {"enabled": False},
        "gsea": {"gene_sets": []},
    }
    (tmp_path / "mice.yaml").write_text(yaml.safe_dump(config))
    nexon(tmp_path, "run", "--configfile", "mice.yaml", "--", "results/mice/prediction.tsv")
    assert read_table(tmp_path / "results/mice/prediction.tsv")["unexplained"][0] > 0.9
