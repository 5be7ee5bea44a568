import json
import subprocess
import sys

import pytest

from nexon.tables import read_table

# A user's method, outside Python: it calls F1 and F2 an edge, which they are in every tree.
RULE = r"""
rule mine:
    input: simulated_data("{scenario}")
    output: simulated_edges("{scenario}", "mine")
    shell: "printf 'level,feature1,feature2\\n1,F2,F1\\n' > {output}"
"""


@pytest.mark.slow
def test_the_study_scores_a_users_method_like_its_own(tmp_path, pytestconfig):
    (tmp_path / "mine.smk").write_text(RULE)
    settings = {
        "replicates": 1,
        "scenarios": ["paper_p20"],
        "methods": ["vbecm", "mine"],
        "rules": ["mine.smk"],
    }
    (tmp_path / "config.json").write_text(json.dumps({"simulation": settings}))
    command = [sys.executable, "-m", "snakemake", "simulation", "--cores", "2", "--directory", tmp_path]
    command += ["--snakefile", pytestconfig.rootpath / "Snakefile", "--configfile", tmp_path / "config.json"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    results = tmp_path / "results/simulation"
    mean = read_table(results / "summary.tsv").set_index(["method", "level", "measure"])["mean"]
    assert mean["vbecm", "all", "f1"] > 0.6
    assert (mean["mine", "1", "precision"], round(19 * mean["mine", "1", "recall"], 6)) == (1, 1)
    assert read_table(results / "table1.tsv").empty
    assert (results / "figures/beta_recovery.png").stat().st_size > 20_000
    assert not (tmp_path / "resources").exists()
