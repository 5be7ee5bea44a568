"""Keep compiled kernels on disk, safely for jobs that share a folder.

numba keeps an index and numbered files of code, and writes them apart, with no lock. Two jobs that compile at
once take the same number, and one processor or signature then gets the other's code. Here each piece of code
is one file, named after all that it depends on, so no order of writes can mix two up.
"""

import getpass
import hashlib
import os
import pickle
import stat
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.misc.appdirs import AppDirs

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """The cache of one function. It never fails a job: what cannot be read or kept is compiled again."""

    def __init__(self, function: Callable[..., Any], version: str) -> None:
        """`version` changes with any source that goes into the compiled code."""
        code = function.__code__
        self._source = Path(code.co_filename).absolute()
        self._name = f"{self._source.stem}.{function.__name__}"
        # Kernels that one factory makes differ only in what they close over.
        closure = dumps([cell.cell_contents for cell in function.__closure__ or ()])
        self._version = (version, numba.__version__, code.co_firstlineno, code.co_code, closure)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for path in self._paths(signature, context.codegen(), create=False):
            with suppress(OSError):
                content = path.read_bytes()
                checksum, entry = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if hashlib.sha256(entry).digest() == checksum:
                    # Two types can have one name.
                    compiled_for, compiled = pickle.loads(entry)
                    if compiled_for == signature:
                        return CompileResult._rebuild(context, *compiled)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Such code holds addresses that mean nothing to another process.
        if compiled.library.has_dynamic_globals:
            return
        entry = dumps((signature, compiled._reduce()))
        for path in self._paths(signature, compiled.codegen, create=True):
            with suppress(OSError):
                return _write(hashlib.sha256(entry).digest() + entry, path)

    def _paths(self, signature: Any, codegen: Any, create: bool) -> Iterator[Path]:
        key = repr((self._version, sys.implementation.cache_tag, codegen.magic_tuple(), str(signature)))
        name = f"{self._name}.{hashlib.sha256(key.encode()).hexdigest()[:24]}.nbc"
        if chosen := numba.config.CACHE_DIR:  # type: ignore[attr-defined]
            yield Path(chosen, "nexon", name)
        else:
            yield self._source.parent / "__pycache__" / name
            yield Path(AppDirs(appname="numba", appauthor=False).user_cache_dir, "nexon", name)
        # For a cluster on which the others are read-only, or the quota is used up.
        if private := _private_folder(create):
            yield private / name


def _write(content: bytes, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_suffix(f".{uuid.uuid4().hex}")
    try:
        scratch.write_bytes(content)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def _private_folder(create: bool) -> Path | None:
    with suppress(OSError, KeyError):
        folder = Path(tempfile.gettempdir()) / f"nexon-kernels-{getpass.getuser()}"
        if create:
            folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        # The cache holds code that will be run, so nobody else may be able to write to it.
        if stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o022:
            return folder
    return None
