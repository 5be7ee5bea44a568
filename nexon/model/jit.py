"""Compile numerical kernels with numba, and keep them between jobs."""

import contextlib
import getpass
import os
import stat
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise, but infinities and NaN keep their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp", "nsz"}}


def kernel(function: Function) -> Function:
    """Compile `function` on first use, without the GIL.

    numba caches beside the source, or else in the user's cache folder. Where both are read-only, as on
    some clusters, a private temporary folder serves; failing that, each job compiles for itself.
    """
    with contextlib.suppress(RuntimeError):
        return numba.njit(cache=True, **_OPTIONS)(function)
    with contextlib.suppress(RuntimeError, OSError, KeyError):
        numba.config.CACHE_DIR = str(_private_folder())
        return numba.njit(cache=True, **_OPTIONS)(function)
    return numba.njit(**_OPTIONS)(function)


@cache
def _private_folder() -> Path:
    folder = Path(tempfile.gettempdir()) / f"nexon-kernels-{getpass.getuser()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    # The cache holds code that will be run, so nobody else may be able to write to it.
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o022:
        raise PermissionError(folder)
    return folder
