import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from nexon.cohort.cautions.case import Use
from nexon.cohort.cautions.checks import examine
from nexon.cohort.design import read_design
from nexon.cohort.preparation import prepare
from nexon.errors import NexonWarning
from nexon.workflow.config import load_schema, resolve

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def schema():
    return load_schema(ROOT / "workflow" / "schemas" / "config.schema.yaml")


@pytest.fixture
def expression():
    """30 samples by 5 genes, in canonical order."""
    values = np.random.default_rng(0).normal(size=(30, 5)).round(4)
    names = pd.Index([f"S-{number:02}" for number in range(30)], name="sample")
    return pd.DataFrame(values, index=names, columns=["AKT1", "EGFR", "GATA3", "MTOR", "TP53"])


@pytest.fixture
def samples(expression):
    return pd.DataFrame({"stage": ["Stage IA", "Stage II", "Stage IIIC"] * 10}, index=expression.index)


class Bench:
    """Writes a cohort's files and prepares it. A file is given as a table, as text, as bytes or by path."""

    def __init__(self, folder, schema, expression, samples):
        self.folder, self.schema = folder, schema
        self.files = {"expression": expression, "samples": samples}
        self.notes = ""

    def write(self, role, content):
        if isinstance(content, Path):
            return content
        content = content.to_csv() if isinstance(content, pd.DataFrame) else content
        path = self.folder / f"{role}.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def design(self, **settings):
        files = self.files | {role: settings.pop(role) for role in [*self.files, "genes"] if role in settings}
        paths = {
            role: str(self.write(role, content)) for role, content in files.items() if content is not None
        }
        cohort = {"name": "mine", "covariate": "stage", "levels": ["I", "II", "III"]} | paths | settings
        cohort = {key: value for key, value in cohort.items() if value is not None}
        resolved = resolve({"cohorts": [cohort]}, self.schema)["cohorts"][0]
        return read_design(json.loads(json.dumps(resolved)), paths)

    def __call__(self, use=None, **settings):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("error")
            warnings.simplefilter("always", NexonWarning)
            prepared = prepare(self.design(**settings))
            findings = examine(prepared.observed, use or Use())
        self.found = {finding.check: finding for finding in findings}
        self.notes = "\n".join(
            [*(str(each.message) for each in caught), *(each.message for each in findings)]
        )
        return prepared


@pytest.fixture
def run(tmp_path, schema, expression, samples):
    return Bench(tmp_path, schema, expression, samples)


@pytest.fixture
def zscores(expression):
    """What the clean files must give, computed by pandas."""
    return expression.groupby(np.arange(30) % 3).transform(lambda x: (x - x.mean()) / x.std()).to_numpy()
