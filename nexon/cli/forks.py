"""Fork local jobs from one process that has the libraries loaded. A short job is otherwise mostly imports.

Each job is still a process of its own, and imports `nexon` for itself.
"""

import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import connection, forkserver, resource_tracker
from pathlib import Path
from typing import Any

import psutil

from nexon.cli.command_line import FILES

#: Set it to start every job afresh, as plain Snakemake does.
NO_FORKS = "NEXON_NO_FORKS"

#: As Snakemake sets them for a job.
_THREADS = [f"{name}_NUM_THREADS" for name in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")]
_CONTEXT = multiprocessing.get_context("forkserver")
#: To start a process also collects those that have ended, which two threads must not do at once.
_COLLECTING = threading.Lock()
#: Set on Ctrl-C, so that a job which was still waiting to be forked is not started in some other way.
INTERRUPTED = threading.Event()


@contextmanager
def forked_jobs() -> Iterator[None]:
    """Meanwhile, Snakemake forks the jobs of this workflow that need no other environment."""
    # macOS's own libraries are not safe to fork.
    servers = [] if sys.platform != "linux" or os.environ.get(NO_FORKS) else _start_server()
    if not servers:
        yield
        return
    try:
        from snakemake.script import PythonScript

        afresh = PythonScript.execute_script

        def execute(script: Any, fname: str, edit: bool = False) -> None:
            if not (_is_plain(script) and _fork(fname, script.threads, script.resources.get("tmpdir"))):
                afresh(script, fname, edit)

        PythonScript.execute_script = execute  # type: ignore[method-assign,assignment]
        yield
    finally:
        for server in servers:
            with suppress(psutil.Error):
                server.kill()
                server.wait()  # so that the jobs' processor time counts as this command's


def _start_server() -> list[psutil.Process]:
    """It loads the libraries while Snakemake reads the workflow. Give what was started, if anything."""
    usual = dict(os.environ)
    # A process with threads cannot be forked, and a user's own random.py must not be imported.
    os.environ.update(dict.fromkeys(_THREADS, "1"), PYTHONSAFEPATH="1")
    # Ctrl-C is for this process, which then ends the jobs.
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        resource_tracker.ensure_running()  # a helper of Python's, which ends by itself
        others = psutil.Process().children()
        _CONTEXT.set_forkserver_preload(["nexon.cli.preload"])
        forkserver.ensure_running()
    except OSError:  # no folder for its socket
        return []
    finally:
        signal.signal(signal.SIGINT, on_interrupt)
        os.environ.clear()
        os.environ.update(usual)
    return [child for child in psutil.Process().children() if child not in others]


def _is_plain(script: Any) -> bool:
    special = script.conda_env, script.container_img, script.env_modules, script.bench_record
    ours = script.is_local and Path(script.local_path).resolve().is_relative_to(FILES / "scripts")
    return ours and all(setting is None for setting in special)


def _fork(script: str, threads: int, temporary: str | None) -> bool:
    """Run a job, and fail as a shell would. False if it could not be started."""
    settings = os.environ | dict.fromkeys(_THREADS, str(threads))
    if temporary:
        settings |= dict.fromkeys(("TMPDIR", "TMP", "TEMPDIR", "TEMP"), temporary)
    job = _CONTEXT.Process(target=_run, args=(script, threads, settings))
    with _COLLECTING, suppress(OSError, EOFError):
        if not INTERRUPTED.is_set():
            job.start()
    if job.pid is None:
        if INTERRUPTED.is_set():
            raise subprocess.CalledProcessError(-signal.SIGTERM, script)
        return False
    connection.wait([job.sentinel])
    with _COLLECTING:
        job.join()
    if job.exitcode:
        raise subprocess.CalledProcessError(job.exitcode, script)
    return True


def _run(script: str, threads: int, settings: dict[str, str]) -> None:
    from threadpoolctl import threadpool_limits

    os.environ.clear()
    os.environ.update(settings)
    tempfile.tempdir = None
    # Or a job that is stopped would leave its progress bar's lock behind, and Python would complain.
    multiprocessing.set_start_method("fork", force=True)
    if threads > 1:
        threadpool_limits(threads)
    runpy.run_path(script, run_name="__main__")
