"""What a user is told when a run fails, and that the other cohorts go on."""

import errno
import os
import time
from types import SimpleNamespace

import pytest
import yaml

from nexon.errors import InputError
from nexon.files import atomic
from nexon.workflow.step import logged, step

NO_ANNOTATION = {"string": {"enabled": False}, "gsea": {"gene_sets": []}}


@pytest.mark.slow
def test_bad_cohorts_are_named_and_a_replaced_input_is_noticed(nexon, tmp_path):
    rows = [f"s{i},{i % 7},{i * i % 11},{i**3 % 13}\n" for i in range(60)]
    (tmp_path / "x.csv").write_text("sample,A,B,C\n" + "".join(rows))
    (tmp_path / "s.csv").write_text("sample,grade\n" + "".join(f"s{i},{'ab'[i % 2]}\n" for i in range(60)))
    good = {
        "name": "good",
        "expression": "x.csv",
        "samples": "s.csv",
        "covariate": "grade",
        "levels": ["a", "b"],
    }
    cohorts = [
        good,
        good | {"name": "typo", "covariate": "grad"},
        good | {"name": "lost", "samples": "t.csv"},
    ]
    (tmp_path / "c.yaml").write_text(yaml.dump({"cohorts": cohorts, **NO_ANNOTATION}))

    said = nexon(tmp_path, "check", "--configfile", "c.yaml", status=1)

    lost, typo = sorted(said.split("\nERROR ")[1:])
    assert lost.startswith('Cohort "lost" failed')
    assert "t.csv does not exist" in lost
    assert typo.startswith('Cohort "typo" failed at step prepare (log: logs/typo/prepare.log)')
    assert 'no column "grad"' in typo
    assert said.count('no column "grad"') == 1
    assert "Traceback" not in said
    assert (tmp_path / "results/good/work/overview.txt").is_file()

    # As after unpacking an archive: other contents, with a date before the results'.
    (tmp_path / "x.csv").write_text("sample,A,B,C\n" + "".join(rows[:-1]))
    os.utime(tmp_path / "x.csv", (0, 0))
    assert "rule prepare" in nexon(tmp_path, "run", "results/good/cohort.npz", "-n", "--configfile", "c.yaml")


def test_a_misspelt_key_gets_one_line(nexon, tmp_path):
    said = nexon(tmp_path, "demo", "--config", "hubs={percentil: 80}", status=1)
    assert said == "ERROR Config, `hubs`: there is no setting `percentil`. Did you mean `percentile`?\n"


def test_a_misspelt_command_gets_one_line(nexon, tmp_path):
    (said,) = nexon(tmp_path, "dmeo", status=1).splitlines()
    assert said.startswith('ERROR "dmeo" is no command')


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (InputError("Mend it.\nLike this."), "Mend it.\nLike this."),
        (OSError(errno.ENOSPC, "No space left"), "is full"),
        (OSError(errno.EDQUOT, "Quota exceeded"), "quota"),
        (MemoryError(), "not enough memory"),
        (ZeroDivisionError(), "Traceback"),
    ],
)
def test_a_failed_step_logs_why_and_keeps_the_old_output(error, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("logging.raiseExceptions", True)
    for name, value in {"handlers": [], "propagate": True, "level": 0}.items():
        monkeypatch.setattr(f"nexon.workflow.step.logger.{name}", value)
    (tmp_path / "out").write_text("old")

    def work():
        with (
            step(SimpleNamespace(wildcards={}, log=["log"], rule="work", output={})),
            atomic("out") as scratch,
        ):
            scratch.write_text("half")
            raise error

    with pytest.raises(SystemExit, match="1"):
        work()
    (message,) = logged("log", "ERROR")
    assert words in message
    assert words == "Traceback" or "Traceback" not in message
    assert {path.name: path.read_text() for path in tmp_path.glob("*out")} == {"out": "old"}


@pytest.mark.slow
def test_inputs_that_snakemake_stumbles_over_are_read_and_its_own_errors_shown(nexon, tmp_path):
    rows = [f"s{i},{i % 7},{i * i % 11},{i**3 % 13},{'ab'[i % 2]}\n" for i in range(60)]
    names = {"braces": "x{final} <v2>.csv", "ahead": "x.csv"}
    for name in names.values():
        (tmp_path / name).write_text("sample,A,B,C,grade\n" + "".join(rows))
    os.utime(tmp_path / "x.csv", (later := time.time() + 7200, later))
    design = {"covariate": "grade", "levels": ["a", "b"]}
    cohorts = [{"name": name, "expression": file, **design} for name, file in names.items()]
    # A download that was put in place by hand is not copied.
    (sets := tmp_path / "resources/gene_sets/Mine.gmt").parent.mkdir(parents=True)
    sets.write_text("S\t\tA\tB\n")
    os.utime(sets, (later, later))
    cohorts[1] |= {"feature_names": "symbols", "gsea": {"gene_sets": ["Mine"]}}
    (tmp_path / "c.yaml").write_text(yaml.dump({"cohorts": cohorts}), "utf-16")
    targets = ["results/braces/cohort.npz", "results/ahead/work/gene_sets.json"]

    said = nexon(tmp_path, "run", *targets, "--configfile", "c.yaml", status=1)

    assert all((tmp_path / f"results/{name}/cohort.npz").is_file() for name in names)
    (error,) = said.split("\nERROR ")[1:]
    assert "older modification time" in error
    assert "Mine.gmt" in error
    assert "memory" not in error
    assert (tmp_path / "x.csv").stat().st_mtime == pytest.approx(later, abs=1)
