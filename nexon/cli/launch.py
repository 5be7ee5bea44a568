"""Run Snakemake in this process."""

import io
import logging
import os
import signal
import threading
from contextlib import nullcontext, redirect_stderr, suppress
from pathlib import Path
from typing import Any

import psutil
from snakemake.cli import args_to_api, parse_args, parse_cores
from snakemake.shell import shell
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from nexon.cli import console
from nexon.cli.forks import INTERRUPTED, forked_jobs
from nexon.errors import InputError
from nexon.progress import SHOWN_FROM_LOGS
from nexon.sources.urls import redact_all
from nexon.workflow.step import ERRORS_SHOWN_LATER


def launch(arguments: list[str]) -> int:
    """Run with Snakemake's `arguments`, and give the exit status."""
    LoggerPluginRegistry().register_plugin("snakemake_logger_plugin_nexon", console)
    parser, options = _parse(arguments)
    if options.cores is None and options.jobs is None and options.executor in (None, "local"):
        options.cores = parse_cores("all")
    if getattr(options, "slurm_no_account", False):
        _submit_without_account()
    # Snakemake gives BLAS as many threads as the job has. Apple's is the one that a job cannot rein in later.
    prefix = "set -euo pipefail; export VECLIB_MAXIMUM_THREADS=1; "
    shell.prefix(prefix)
    os.environ["NEXON_JOB"] = "1"
    # Whoever asks for more, less or other output gets Snakemake's own.
    own_output = (options.dryrun, options.verbose, options.printshellcmds, options.debug_dag, options.logger)
    if any(own_output) or options.quiet is not None:
        return 0 if args_to_api(options, parser) else 1

    options.logger = ["nexon"]
    os.environ[ERRORS_SHOWN_LATER] = os.environ[SHOWN_FROM_LOGS] = "1"
    logging.raiseExceptions = False
    # A job that Ctrl-C met in its imports would print a traceback, and one in a kernel would not stop at all.
    shell.prefix(f"{prefix}trap '' INT; ")
    signal.signal(signal.SIGINT, _interrupt)
    succeeded = False
    local = options.executor in (None, "local")
    with suppress(KeyboardInterrupt), forked_jobs() if local else nullcontext():
        succeeded = args_to_api(options, parser)
    # The scheduler leaves an alarm set, for which Python would wait a second before it exits.
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()
    if (shown := console.LogHandler.current) is None:
        return 130
    shown.conclude(succeeded, Path(options.directory), options.targets)
    return 130 if shown.interrupted else 0 if succeeded else 1


def _parse(arguments: list[str]) -> tuple[Any, Any]:
    """Without Snakemake's note on its profiles, or the hundred lines of usage before its complaint."""
    said = io.StringIO()
    try:
        with redirect_stderr(said):
            return parse_args(arguments)
    except SystemExit as stop:
        if not stop.code:
            raise
        complaint = said.getvalue().strip().rpartition("error: ")[2].rpartition("Error: ")[2]
        raise InputError(f"{redact_all(complaint).rstrip('.')}. See `--help`.") from None


def _submit_without_account() -> None:
    """SLURM's plugin declares `--slurm-no-account`, but as of 2.8 never reads it, and guesses an account."""
    from snakemake_executor_plugin_slurm import Executor

    Executor.get_account_arg = lambda *_: iter([""])


def _interrupt(*_: object) -> None:
    INTERRUPTED.set()
    if shown := console.LogHandler.current:
        shown.interrupted = True
    for job in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            job.terminate()
    raise KeyboardInterrupt
