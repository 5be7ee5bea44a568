"""Compile numerical kernels with numba, and keep them between jobs."""

import contextlib
import getpass
import hashlib
import os
import stat
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np

#: 0, as an integer like any other. numba would compile a kernel once more for a literal argument.
ZERO: Any = np.intp(0)

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise, but infinities and NaN keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
}


def kernel(function: Function) -> Function:
    """Compile `function` on first use, without the GIL."""
    return _compile(function, _OPTIONS)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so need not count references to its arrays at every call."""
    return _compile(function, _OPTIONS | {"_nrt": False, "forceinline": True})


def _compile(function: Function, options: dict[str, Any]) -> Function:
    """Cache wherever that is possible.

    numba caches beside the source, or else in the user's cache folder. Where both are read-only, as on
    some clusters, a private temporary folder serves; failing that, each job compiles for itself.
    """
    # numba watches only a kernel's own file, and would keep stale copies of the kernels that it calls.
    function.__qualname__ += "_" + _digest(Path(function.__code__.co_filename).parent)
    with contextlib.suppress(RuntimeError):
        return numba.njit(cache=True, **options)(function)
    with contextlib.suppress(RuntimeError, OSError, KeyError):
        numba.config.CACHE_DIR = str(_private_folder())  # type: ignore[attr-defined]
        return numba.njit(cache=True, **options)(function)
    return numba.njit(**options)(function)


@cache
def _digest(folder: Path) -> str:
    """Of the compiled code in a kernel's folder and in this one."""
    sources = (
        path.read_bytes() for own in (folder, Path(__file__).parent) for path in sorted(own.glob("*.py"))
    )
    compiled = (source for source in sources if b"numba" in source or b"kernel" in source)
    return hashlib.sha256(b"".join(compiled)).hexdigest()[:8]


@cache
def _private_folder() -> Path:
    folder = Path(tempfile.gettempdir()) / f"nexon-kernels-{getpass.getuser()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    # The cache holds code that will be run, so nobody else may be able to write to it.
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o022:
        raise PermissionError(folder)
    return folder
