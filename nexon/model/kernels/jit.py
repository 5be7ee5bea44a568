"""Compile numerical kernels with numba, and keep them between jobs."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np

from nexon.model.kernels.cache import KernelCache

#: 0, as an integer like any other. numba would compile a kernel once more for a literal argument.
ZERO: Any = np.intp(0)

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise, but infinities and NaN keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "no_cfunc_wrapper": True,  # no kernel is called from C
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
    compiled: Any = numba.njit(**options)(function)
    if (source := Path(function.__code__.co_filename)).is_file() and compiled is not function:
        # A kernel holds copies of the kernels that it calls, so its own file is not all that counts.
        compiled._cache = KernelCache(function, _digest(source.parent))
        compiled.compile = compiled._cache.compiling()(compiled.compile)
    return compiled


@cache
def _digest(folder: Path) -> str:
    """Of all code in a kernel's folder and in this one. Any of it may hold a part or a constant."""
    sources = (
        path.read_bytes() for own in (folder, Path(__file__).parent) for path in sorted(own.glob("*.py"))
    )
    return hashlib.sha256(b"".join(sources)).hexdigest()
