"""What Snakemake and SLURM said of a job that failed, in plain words, and whether another try can help."""

import logging
import re
import signal
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from nexon.sources.urls import redact_all
from nexon.workflow.step import logged

_REFUSAL = re.compile(
    r"sbatch failed.*?The error message was '(.*?)'\.\n|submission failed with exception: (.*)", re.DOTALL
)
_BUSY_CLUSTER = re.compile(r"timed out|temporarily|Unable to contact|MaxSubmit", re.IGNORECASE)
_TRAILER = "For further error details see"
_STATES = {
    "OUT_OF_MEMORY": "it used more than its {mem_mb} MB. Ask for more: `--set-resources {rule}:mem_mb=...`.",
    "TIMEOUT": "it took longer than its {runtime} min. Ask for more: `--set-resources {rule}:runtime=...`.",
    "CANCELLED": "you, an administrator or a limit of the cluster cancelled it.",
    "NODE_FAIL": "its node failed. Give the same command again.",
}


class Verdict(NamedTuple):
    text: str
    final: bool = False  #: the same job would fail in the same way


class Verdicts:
    """A filter for Snakemake's logger, which is the only place where its executors give their reasons."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._of_job: dict[Any, list[str]] = defaultdict(list)
        self._errors: list[logging.LogRecord] = []

    def __call__(self, record: Any) -> bool:
        if getattr(record, "event", None) == "job_error":
            self._judge(record)
        elif record.levelno >= logging.ERROR:
            self._errors.append(record)
        return True

    def of(self, job: Any) -> list[str]:
        """The verdict on each try, without repeats. Snakemake also fails jobs that it has seen succeed."""
        errors = (record.getMessage() for record in self._errors)
        afterwards = [text.strip() for text in errors if re.search(rf"\bin rule {job.name}\b", text)]
        return list(dict.fromkeys(self._of_job[job] + afterwards))

    def _judge(self, record: Any) -> None:
        dag = self._workflow.dag
        job = next((job for job in list(dag.jobs) if dag.jobid(job) == record.jobid), None)
        if job is None:
            return
        if job.is_local:
            # The thread that ran the job has just logged its exception.
            own = [error for error in self._errors if error.thread == record.thread][-1:]
            self._errors = [error for error in self._errors if error not in own]
            verdict = local_verdict(own[0].getMessage() if own else "")
        else:
            verdict = cluster_verdict(record.rule_msg or "", job.name, job.resources, record.log[-1:])
        faults = [fault for path in job.log for fault in logged(path, "ERROR")]
        if verdict.text and not faults:
            self._of_job[job].append(verdict.text)
            record.verdict = verdict.text
        # Each retry asks for double the memory and time, which mends neither a refusal nor a bad input.
        if verdict.final or (faults and not re.search("enough memory|Traceback", "".join(faults))):
            job.attempt = max(job.attempt, job.restart_times + 1)


def local_verdict(error: str) -> Verdict:
    """From Snakemake's error for a job that ran on this machine."""
    if not (ending := re.search(r"died with <Signals\.\w+: (\d+)>|non-zero exit status (\d+)", error)):
        return Verdict(error.strip())
    status = 128 + int(ending[1]) if ending[1] else int(ending[2])
    if status == 128 + signal.SIGKILL:
        return Verdict(
            "It was killed (SIGKILL), as the system does when memory runs out. Unless you killed it, use "
            "fewer `--cores`, fewer features, or a larger machine."
        )
    with suppress(ValueError):
        return Verdict(f"It was ended by the signal {signal.Signals(status - 128).name}.")
    return Verdict(f"It exited with status {status}, and logged nothing. What it printed is above.")


def cluster_verdict(message: str, rule: str, resources: Any, cluster_log: list[str]) -> Verdict:
    """From an executor's message. SLURM's is known, and any other is passed on."""
    message = redact_all(message.partition(_TRAILER)[0]).strip()
    if refusal := _REFUSAL.search(message + "\n"):
        reason = " ".join((refusal[1] or refusal[2] or "").replace("sbatch: error:", "").split()).rstrip(".")
        if _BUSY_CLUSTER.search(reason):
            return Verdict(f'SLURM could not take the job: "{reason}". Give the same command later.')
        return Verdict(
            f'SLURM refused the job, so it never ran: "{reason}". {_way_past(reason, rule, resources)}', True
        )
    if not (state := re.search(r"SLURM status is: '(\w+)", message)):
        return Verdict(message)
    if meaning := _STATES.get(state[1]):
        asked = {name: resources.get(name, "allotted") for name in ("mem_mb", "runtime")}
        return Verdict(f"SLURM ended the job as {state[1]}: {meaning.format(rule=rule, **asked)}")
    return Verdict(f"SLURM ended the job as {state[1]}.{''.join(map(_last_words, cluster_log))}")


def _way_past(reason: str, rule: str, resources: Any) -> str:
    if re.search("account|partition", reason, re.IGNORECASE) and "time limit" not in reason:
        return "Name yours with `--default-resources slurm_account=NAME slurm_partition=NAME`."
    return (
        f"It asked for {resources.get('mem_mb')} MB and {resources.get('runtime')} min. Choose another "
        f"partition, or change the request with `--set-resources {rule}:mem_mb=... {rule}:runtime=...`."
    )


def _last_words(path: str) -> str:
    """The lines of SLURM's log that tell of an error, or else its last ones."""
    with suppress(OSError):
        lines = Path(path).read_text(encoding="utf-8", errors="replace").strip().splitlines()
        telling = [line for line in lines if re.search(r"^(slurmstepd|\w*(Error|Exception))\b.*: \S", line)]
        if shown := list(dict.fromkeys(telling))[:4] or lines[-4:]:
            return f" Its log, {path}, says:" + "".join(f"\n    {redact_all(line)[:300]}" for line in shown)
    return ""
