"""A Snakemake logger plugin: a line for each job, then the outcome. Snakemake's log file keeps the rest."""

import html
import logging
import re
import sys
import textwrap
from collections.abc import Collection
from itertools import product
from pathlib import Path
from typing import Any, ClassVar

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from nexon.cli.watch import Watch
from nexon.workflow.cautions import closing_cautions
from nexon.workflow.lock import BUSY
from nexon.workflow.outcome import disk_full
from nexon.workflow.step import logged

# SLURM's plugin warns three times when it is given no account, which is the usual case and does no harm.
_NO_ACCOUNT = re.compile("No SLURM account given|No account was given|Unable to guess SLURM account")


def say(text: str) -> None:
    # In one write, since several threads speak.
    print(f"{text}\n", end="", file=sys.stderr, flush=True)


def _label(job: Any) -> str:
    """Such as "brca: tune (level 2)"."""
    wildcards = dict(job.wildcards)
    cohort = f"{wildcards.pop('cohort')}: " if "cohort" in wildcards else ""
    details = ", ".join(f"{name} {value}" for name, value in wildcards.items() if name != "key")
    return f"{cohort}{job.rule_name}" + (f" ({details})" if details else "")


def _reword(error: Any) -> str:
    """Snakemake's error, in our words where a user is likely to meet it."""
    kind, text = getattr(error, "exception", None), error.getMessage().strip()
    if kind == "LockException":
        return f"ERROR {BUSY.format(Path.cwd())} If there is none, give `--unlock` once."
    if unknown := re.search(r"No rule to produce (.+) \(if you", text):
        return f'ERROR "{unknown[1]}" is no command, and no file that this config makes. See `--help`.'
    return text


def _answer(page: Path) -> str:
    """The sentences that a report opens with, which its head repeats."""
    with page.open(encoding="utf-8") as stream:
        found = re.search(r'<meta name="description" content="([^"]*)">', stream.read(10_000))
    return textwrap.fill(html.unescape(found[1]), 110, subsequent_indent="    ") if found else ""


class LogHandler(LogHandlerBase):
    """Shows one run. Snakemake makes the instance, and `current` is how the command reaches it."""

    current: ClassVar["LogHandler | None"] = None

    writes_to_stream = True
    writes_to_file = False
    has_filter = True
    has_formatter = True
    needs_rulegraph = False

    def __post_init__(self) -> None:
        LogHandler.current = self
        self.interrupted = False
        self.executing = False
        self.total = 0
        self.jobs: dict[int, Any] = {}
        self.watch = Watch(say)
        self.reports: dict[str, list[str]] = {}  #: by target
        self.cautions: dict[str, str] = {}  #: each cohort's table
        self.written: list[str] = []
        self.remarks: list[str] = []
        self.errors: list[str] = []
        self.failures = ""

    def emit(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if self.interrupted or hasattr(record, "closing"):
            return
        if hasattr(record, "reports"):
            self.reports, self.cautions = record.reports, record.cautions
        elif hasattr(record, "failures"):
            self.failures = record.failures
        elif event == LogEvent.WORKFLOW_STARTED:
            self.executing = True
        elif event == LogEvent.RUN_INFO:
            self.total = record.stats["total"]
        elif event == LogEvent.PROGRESS:
            self.total = record.total
        elif event == LogEvent.JOB_INFO:
            self._started(record)
        elif event == LogEvent.JOB_FINISHED:
            self._finished(self.jobs[record.job_id])
        elif event == LogEvent.JOB_ERROR:
            self._failed(self.jobs[record.jobid], getattr(record, "verdict", ""))
        elif record.levelno >= logging.ERROR:
            self.errors.append(_reword(record))
        elif record.levelno == logging.WARNING:
            if not _NO_ACCOUNT.match(record.getMessage()):
                say(f"WARNING {record.getMessage()}")
        elif record.getMessage().startswith("Creating conda environment"):
            say("Building the conda environment. This takes a few minutes, once.")
        elif not self.executing:
            self.remarks.append(record.getMessage())

    def _started(self, job: Any) -> None:
        again = " again" if job.jobid in self.jobs else ""
        self.jobs[job.jobid] = job
        say(f"[{len(self.jobs):>{len(str(self.total))}}/{self.total}] {_label(job)}{again}")
        if job.log:
            self.watch.add(job.jobid, _label(job), job.log[0])

    def _failed(self, job: Any, verdict: str) -> None:
        self.watch.remove(job.jobid)
        # The way out comes at the end, and only if no retry succeeds.
        brief = re.match(r"SLURM .*?(?=[:.]|$)", verdict)
        say(f"{_label(job)} failed." + (f" {brief[0]}." if brief else ""))

    def _finished(self, job: Any) -> None:
        self.watch.remove(job.jobid)
        self.written += job.output
        if not job.local:
            for level, path in product(("WARNING", "NOTE"), job.log):
                for text in logged(path, level):
                    say(f"{level} {_label(job)}: {text}")

    def conclude(self, succeeded: bool, folder: Path, targets: Collection[str]) -> None:
        """End with the data's cautions, where the reports are, and what went wrong."""
        self.watch.clear()
        if succeeded and self.executing:
            say("Done." if self.jobs else "Nothing to do: everything is up to date.")
        elif succeeded:
            # What --report, --unlock and the like have to say.
            say("\n".join(self.remarks))
        pages = [path for path in self.written if path.endswith(".html")]
        if succeeded and self.executing:
            pages = [page for target in targets or ["all"] for page in self.reports.get(target, [])] or pages
        pages = [page for page in dict.fromkeys(pages) if (folder / page).exists()]
        # The cautions go with a report, or may explain a failure. Rule check prints them itself.
        reported = {Path(path).parent for path in pages + (self.written if self.failures else [])}
        tables = {
            name: folder / path for name, path in self.cautions.items() if Path(path).parent in reported
        }
        if cautions := closing_cautions(tables):
            say(cautions)
        for page in pages:
            if page in self.written and (answer := _answer(folder / page)):
                say(answer)
            say(f"Report: {folder / page}")
        if self.interrupted:
            say("\nInterrupted. The same command goes on from here.")
        elif self.failures:
            # Snakemake's own errors then only repeat that a script exited with status 1.
            say(f"\n{self.failures}")
        elif not succeeded and (full := disk_full(folder.absolute())):
            say(f"ERROR {full}")
        else:
            for error in dict.fromkeys(self.errors):
                say(error)
