"""Keep compiled kernels on disk, safely for jobs that share a folder.

numba keeps an index and numbered files of code, and writes them apart, with no lock. Two jobs that compile at
once take the same number, and one processor or signature then gets the other's code. Here each piece of code
is one file, named after all that it depends on, so no order of writes can mix two up.
"""

import gc
import getpass
import hashlib
import os
import pickle
import stat
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps
from numba.misc.appdirs import AppDirs

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_PATIENCE = 120  # seconds to wait for another job that is compiling the same kernel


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
        self._held: list[ExitStack] = []

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """To be put around the dispatcher's `compile`, which loads, or else compiles and saves."""
        with global_compiler_lock, ExitStack() as held:
            self._held.append(held)
            held.callback(self._held.pop)
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        if (compiled := self._load(signature, context)) is not None or not self._held:
            return compiled
        # Searching the compiler's many objects for garbage would take a fifth of its time.
        if gc.isenabled():
            gc.disable()
            self._held[-1].callback(gc.enable)
        # Jobs on one machine that need the same kernel compile it once. Nothing but time depends on this.
        if folder := _private_folder(create=True):
            from filelock import FileLock

            lock = folder / f"{self._file_name(signature, context.codegen())}.lock"
            with suppress(OSError, NotImplementedError):
                self._held[-1].enter_context(FileLock(lock, timeout=_PATIENCE))
        return self._load(signature, context)

    def _load(self, signature: Any, context: Any) -> Any:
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

    def _file_name(self, signature: Any, codegen: Any) -> str:
        key = repr((self._version, sys.implementation.cache_tag, codegen.magic_tuple(), str(signature)))
        return f"{self._name}.{hashlib.sha256(key.encode()).hexdigest()[:24]}.nbc"

    def _paths(self, signature: Any, codegen: Any, create: bool) -> Iterator[Path]:
        name = self._file_name(signature, codegen)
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
