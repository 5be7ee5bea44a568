"""Which jobs of a run failed, why, and which cohorts they held up. Logs tell, even on a cluster."""

import shutil
from pathlib import Path
from typing import Any

from nexon.files import DISK_FULL
from nexon.workflow.step import logged
from nexon.workflow.verdicts import Verdicts

# A step that ran out of space has removed its unfinished file since, so a little is free again.
_NEARLY_FULL = 5_000_000


def disk_full(folder: Path) -> str | None:
    """The message for a full disk, for failures that could not even be logged."""
    return DISK_FULL.format(folder) if shutil.disk_usage(folder).free < _NEARLY_FULL else None


def failures(workflow: Any, verdicts: Verdicts) -> str:
    """A paragraph for each cause of failure in Snakemake's `workflow`, which has run."""
    jobs_by_cause: dict[str, list[Any]] = {}
    for job in sorted(workflow.scheduler.failed, key=lambda job: list(map(str, job.log))):
        jobs_by_cause.setdefault(_cause(job, verdicts), []).append(job)
    paragraphs = []
    for cause, jobs in jobs_by_cause.items():
        names = ", ".join(f'"{name}"' for name in sorted(_held_up(jobs, workflow.dag)))
        who = f"{'Cohorts' if ',' in names else 'Cohort'} {names}" if names else "The run"
        log = "".join(f" (log: {path})" for path in jobs[0].log[:1] if _has_text(Path(path)))
        paragraphs.append(f"ERROR {who} failed at step {jobs[0].rule.name}{log}:\n{cause}")
    return "\n\n".join(paragraphs)


def _has_text(log: Path) -> bool:
    return log.is_file() and log.stat().st_size > 0


def _cause(job: Any, verdicts: Verdicts) -> str:
    errors = [error for path in job.log for error in logged(path, "ERROR")]
    return (
        "\n".join(errors)
        or disk_full(Path.cwd())
        or "\n".join(verdicts.of(job))
        or "Neither the step nor Snakemake said why. Snakemake's own log is in .snakemake/log/."
    )


def _held_up(jobs: list[Any], dag: Any) -> set[str]:
    """A shared job, such as a download, belongs to the cohorts that wait for it."""
    cohorts: set[str] = set()
    for job in jobs:
        cohort = job.wildcards_dict.get("cohort")
        cohorts |= {cohort} if cohort else _held_up(list(dag.depending[job]), dag)
    return cohorts
