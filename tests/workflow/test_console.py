"""What the command shows while jobs run, and at the end."""

import logging
import time

import pytest

from nexon.cli.console import LogHandler
from nexon.cli.watch import Watch


def test_a_long_job_s_progress_is_shown_ever_more_seldom(tmp_path):
    said, log = [], tmp_path / "log"
    watch = Watch(said.append)
    watch.add(1, "mine: changes", log)
    began = time.monotonic()
    for seconds in (10, 12, 20, 600, 700, 800):
        log.write_text(f"2026-01-01 10:00:00,000 PROGRESS Tests: permutation {seconds} of 999\n")
        watch.look(began + seconds)
    watch.look(began + 5000)
    watch.clear()
    assert said == [
        f"    mine: changes, after {age}. Tests: permutation {count} of 999"
        for age, count in [("10 s", 10), ("20 s", 20), ("10 min", 600), ("13 min", 800)]
    ]


@pytest.mark.parametrize(("targets", "page"), [([], "report"), (["changes"], "changes"), (["check"], None)])
def test_a_run_ends_with_the_cautions_and_its_own_report(targets, page, tmp_path, capsys, monkeypatch):
    (results := tmp_path / "results/a").mkdir(parents=True)
    (results / "cautions.tsv").write_text("check\tmessage\nties\tMany values are tied.\n")
    for name in ("report", "changes"):
        (results / f"{name}.html").touch()
    monkeypatch.setattr(LogHandler, "current", None)
    console = LogHandler(None, None)
    reports = {"all": ["results/a/report.html"], "changes": ["results/a/changes.html"]}
    console.emit(logging.makeLogRecord({"reports": reports, "cautions": {"a": "results/a/cautions.tsv"}}))
    console.emit(logging.makeLogRecord({"event": "workflow_started"}))

    console.conclude(True, tmp_path, targets)

    first, *rest = capsys.readouterr().err.splitlines()
    assert first.startswith("Nothing to do")
    assert rest[1:] == (["    - Many values are tied.", f"Report: {results}/{page}.html"] if page else [])
