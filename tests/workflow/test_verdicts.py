"""A failure is blamed on what Snakemake or SLURM named, and on nothing else."""

import os

import pytest

from nexon.workflow.verdicts import cluster_verdict, local_verdict

ASKED = {"mem_mb": 900, "runtime": 12}
REFUSED = "SLURM sbatch failed. The error message was 'sbatch: error: {}'.\n    sbatch call:\n  sbatch -p x\n"
ENDED = "SLURM-job '7' failed, SLURM status is: '{}'. Reason: None.For further error details see the log."


def test_a_refused_job_is_not_retried_and_shows_no_password(nexon, tmp_path, monkeypatch):
    programs = {
        "sbatch": 'cat >/dev/null; echo "$@" >>submitted; echo sbatch: error: invalid partition >&2; exit 1',
        "sacct": "echo guessed",
        **dict.fromkeys(("sacctmgr", "sshare", "sinfo", "scontrol", "squeue", "scancel"), ""),
    }
    (tmp_path / "bin").mkdir()
    for name, text in programs.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    (tmp_path / "x.csv").touch()
    cohort = "cohorts=[{name: a, expression: x.csv, covariate: grade, levels: [low, high]}]"
    options = ["--profile", "slurm", "--slurm-no-account", "--slurm-status-command=squeue"]
    options += ["--slurm-init-seconds-before-status-checks=1", "--seconds-between-status-checks=1"]
    options += ["--config", cohort, "mirror=http://me:s3cret@127.0.0.1:1/?key=s3cret"]

    said = nexon(tmp_path, "run", "results/a/cohort.npz", *options, status=1)

    assert 'step prepare:\nSLURM refused the job, so it never ran: "invalid partition". Name yours' in said
    assert "memory" not in said
    assert "guess" not in said
    (call,) = (tmp_path / "submitted").read_text().splitlines()
    assert " -A " not in call
    assert "s3cret" not in said
    assert [path for path in tmp_path.rglob("*") if path.is_file() and b"s3cret" in path.read_bytes()] == []


@pytest.mark.parametrize(
    ("message", "words", "final"),
    [
        (REFUSED.format("Memory specification can not be satisfied"), "asked for 900 MB and 12 min", True),
        (REFUSED.format("Socket timed out on send/recv operation"), "could not take the job", False),
        (
            "Job submission failed with exception: The given account x appears to be invalid.",
            "account x",
            True,
        ),
        (
            ENDED.format("OUT_OF_MEMORY"),
            "more than its 900 MB. Ask for more: `--set-resources fit:mem",
            False,
        ),
        (ENDED.format("TIMEOUT"), "longer than its 12 min", False),
        (ENDED.format("CANCELLED"), "cancelled it", False),
        (ENDED.format("FAILED"), "says:\n    /bin/sh: python: not found", False),
        ("Another executor's words.For further error details see the log.", "executor's words.", False),
    ],
)
def test_a_cluster_s_reason_is_passed_on(message, words, final, tmp_path):
    (log := tmp_path / "7.log").write_text("/bin/sh: python: not found\n")
    verdict = cluster_verdict(message, "fit", ASKED, [str(log)])
    assert words in verdict.text
    assert verdict.final == final
    assert "further error details" not in verdict.text


@pytest.mark.parametrize(
    ("error", "words"),
    [
        ("Command 'python x.py' died with <Signals.SIGKILL: 9>.", "when memory runs out"),
        ("Command 'python x.py' returned non-zero exit status 137.", "when memory runs out"),
        ("Command 'python x.py' died with <Signals.SIGSEGV: 11>.", "the signal SIGSEGV"),
        ("Command 'python x.py' returned non-zero exit status 1.", "exited with status 1"),
        ("WorkflowError: no such environment", "no such environment"),
    ],
)
def test_only_a_kill_is_put_down_to_memory(error, words):
    text = local_verdict(error).text
    assert words in text
    assert ("memory" in text) == ("memory" in words)
