"""A Snakemake logger plugin: a line for each job, then the outcome. Snakemake's log file keeps the rest."""

import logging
import re
import sys
from pathlib import Path
from typing import Any, ClassVar

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from nexon.workflow.lock import BUSY
from nexon.workflow.outcome import disk_full
from nexon.workflow.step import logged


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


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
        self.reports: list[str] = []
        self.written: list[str] = []
        self.remarks: list[str] = []
        self.errors: list[str] = []
        self.failures = ""

    def emit(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if self.interrupted:
            return
        if hasattr(record, "reports"):
            self.reports = record.reports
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
            # A cluster's own word on the job, such as TIMEOUT.
            state = f" {record.rule_msg}" if record.rule_msg and not self.jobs[record.jobid].local else ""
            say(f"{_label(self.jobs[record.jobid])} failed.{state}")
        elif record.levelno >= logging.ERROR:
            self.errors.append(_reword(record))
        elif record.levelno == logging.WARNING:
            say(f"WARNING {record.getMessage()}")
        elif not self.executing:
            self.remarks.append(record.getMessage())

    def _started(self, job: Any) -> None:
        again = " again" if job.jobid in self.jobs else ""
        self.jobs[job.jobid] = job
        say(f"[{len(self.jobs):>{len(str(self.total))}}/{self.total}] {_label(job)}{again}")

    def _finished(self, job: Any) -> None:
        self.written += [path for path in job.output if path in self.reports]
        if not job.local:
            for path in job.log:
                for warning in logged(path, "WARNING"):
                    say(f"WARNING {_label(job)}: {warning}")

    def conclude(self, succeeded: bool, folder: Path, whole: bool) -> None:
        """End with where the reports are, and what went wrong. `whole` says that all were asked for."""
        if succeeded and self.executing:
            say("Done." if self.jobs else "Nothing to do: everything is up to date.")
        elif succeeded:
            # What --report, --unlock and the like have to say.
            say("\n".join(self.remarks))
        for report in self.reports if succeeded and self.executing and whole else self.written:
            if (folder / report).exists():
                say(f"Report: {folder / report}")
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
