"""Tell a live run from a dead one.

Snakemake's lock is a file, which outlives a killed run. This one is held by the operating system, for as long
as a run or any of its jobs is alive.
"""

import errno
import fcntl
import os
import shutil
from contextlib import suppress
from functools import cache
from pathlib import Path

LOCK = Path(".snakemake/nexon.lock")
BUSY = "Another run, or a job that it started, is still working in {}. Wait for it, or stop it first."


@cache
def _descriptor() -> int:
    """Never closed, so that the lock lasts until the process ends."""
    LOCK.parent.mkdir(exist_ok=True)
    return os.open(LOCK, os.O_RDWR | os.O_CREAT, 0o666)


def join_run() -> None:
    """Count this process as part of the run in the working directory."""
    with suppress(OSError):
        fcntl.flock(_descriptor(), fcntl.LOCK_SH)


@cache
def claim_folder() -> bool:
    """Take the working directory, and clear the locks that a dead run left. False if a live run has it."""
    try:
        fcntl.flock(_descriptor(), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some cluster file systems have no locks. Snakemake's own then decides.
        return error.errno != errno.EWOULDBLOCK
    shutil.rmtree(LOCK.with_name("locks"), ignore_errors=True)
    join_run()
    return True
