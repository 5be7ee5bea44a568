"""The target `check`, run as a user would."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml

SNAKEFILE = Path(__file__).resolve().parents[2] / "Snakefile"


@pytest.mark.slow
def test_check_prints_the_counts_and_fits_nothing(tmp_path, expression, samples):
    expression.rename(columns={"TP53": "=1+1"}).to_csv(tmp_path / "proteins.csv")
    samples.assign(site=list("AB" * 15)).to_csv(tmp_path / "patients.csv")
    good = {"name": "good", "expression": "proteins.csv", "samples": "patients.csv", "covariate": "stage"}
    good["levels"] = ["I", "II", "III"]

    def check(cohorts, **sections):
        config = {
            "cohorts": cohorts,
            "string": {"enabled": False},
            "gsea": {"gene_sets": []},
            "mirror": "none",
        }
        (tmp_path / "mine.yaml").write_text(yaml.safe_dump(config | sections))
        command = [sys.executable, "-m", "snakemake", "check", "--snakefile", SNAKEFILE, "--cores", "1"]
        command += ["--keep-going", "--configfile", "mine.yaml"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    first = check(
        [
            good | {"name": "lost", "samples": "patient.csv"},
            good | {"name": "typo", "covariate": "stag"},
            good,
        ]
    )
    assert first.returncode == 1
    assert "patient.csv does not exist" in first.stderr
    assert 'patients.csv has no column "stag"' in first.stderr
    assert "Traceback" not in first.stderr
    results = tmp_path / "results" / "good"
    assert "\n'=1+1\t" in (results / "features.tsv").read_text()
    written = (results / "cohort.npz").stat().st_mtime_ns

    second = check([good], robustness={"strata": "site"})
    assert second.returncode == 0, second.stderr
    assert "Samples per level 10 I 10 II 10 III" in " ".join(second.stdout.split())
    assert (results / "strata.tsv").read_text().startswith("sample\tstratum\nS-00\tA\nS-01\tB\n")
    assert (results / "cohort.npz").stat().st_mtime_ns == written
    assert not list(results.glob("**/tuning*"))
