"""Open a user's file however it was saved: packed or not, in any usual encoding, with any line ending."""

import bz2
import codecs
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TextIO

from nexon.errors import InputError, closest
from nexon.files import PathLike
from nexon.limits import MAX_UNPACKED_BYTES, format_bytes

_PACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY&SY": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WESTERN = "nexon-western"


def _read_as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WESTERN, _read_as_western)


def check_file(path: PathLike) -> None:
    """Refuse a path at which there is no file."""
    file = Path(path)
    if file.is_dir():
        raise InputError(f"{path} is a folder. Give the path of a file in it.")
    if not file.exists():
        nearby = [other.name for other in file.parent.glob("*") if other.is_file()]
        guess = closest(file.name, nearby)
        raise InputError(
            f"{path} does not exist"
            + ("" if file.is_absolute() else f" in {Path.cwd()}")
            + (f'. The closest name is "{guess}"' if guess else "")
            + ". Put the file there, or correct its path in the config."
        )


def check_unpacked(path: PathLike, size: int, limit: int = MAX_UNPACKED_BYTES) -> None:
    """Refuse a file that holds `size` bytes or more, if that is past the limit."""
    if size > limit:
        raise InputError(
            f"{path} holds at least {format_bytes(size)} when unpacked, and the limit is "
            f"{format_bytes(limit)}: reading it would need about {format_bytes(4 * size)} of memory. "
            "Save only the rows and columns that you need."
        )


class _Unpacked(io.RawIOBase):
    """A file's unpacked bytes, up to a limit, with damage told in plain words."""

    def __init__(self, stream: Any, path: PathLike, limit: int) -> None:
        self._stream, self._path, self._limit, self._count = stream, path, limit, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count = self._stream.readinto(buffer)
        except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
            raise InputError(
                f"{self._path} is damaged or cut short ({error}). Download or copy it again."
            ) from None
        self._count += count
        check_unpacked(self._path, self._count, self._limit)
        return count


@contextmanager
def open_bytes(path: PathLike, limit: int = MAX_UNPACKED_BYTES) -> Iterator[io.BufferedReader]:
    """Stream a file's content, unpacked if its first bytes are those of gzip, bzip2 or xz."""
    check_file(path)
    with ExitStack() as stack:
        try:
            stream = stack.enter_context(Path(path).open("rb"))
        except OSError as error:
            raise InputError(f"{path} cannot be opened: {error.strerror}. Check its permissions.") from None
        head = stream.peek(16)
        check_unpacked(path, Path(path).stat().st_size, limit)
        unpack = next((packer for magic, packer in _PACKERS.items() if head.startswith(magic)), None)
        source = stack.enter_context(unpack(stream)) if unpack else stream
        yield io.BufferedReader(_Unpacked(source, path, limit), buffer_size=2**20)


def _marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that the zero bytes of UTF-16 give away."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def needs_code_page(path: PathLike) -> bool:
    """Whether a file's text is neither UTF-8 nor marked as anything else."""
    with open_bytes(path) as stream:
        if _marked_encoding(stream.peek(4096)[:4096]):
            return False
        try:
            for _ in codecs.iterdecode(iter(lambda: stream.read(2**22), b""), "utf-8"):
                pass
        except UnicodeDecodeError:
            return True
    return False


@contextmanager
def open_text(
    path: PathLike, encoding: str | None = None, limit: int = MAX_UNPACKED_BYTES
) -> Iterator[TextIO]:
    """Stream a file's text, with every line ending as "\\n".

    A byte-order mark decides the encoding, and failing that `encoding`. Otherwise the file is read as UTF-8,
    and bytes that are not UTF-8 as Windows-1252. `limit` is on the unpacked size, in bytes.
    """
    with open_bytes(path, limit) as stream:
        head = stream.peek(4096)[:4096]
        encoding = _marked_encoding(head) or encoding
        # Text may hold a stray zero byte, but binary files are full of control characters.
        if encoding is None and sum(byte < 9 or 13 < byte < 27 for byte in head) > len(head) / 30:
            kind = "a zip archive or a workbook" if head.startswith(b"PK") else "a binary file"
            raise InputError(f"{path} is {kind}, not text. Unpack it, or save it as plain text.")
        try:
            text = io.TextIOWrapper(stream, encoding or "utf-8", "strict" if encoding else _WESTERN)
        except LookupError:
            raise InputError(
                f'{path}: there is no encoding "{encoding}". Set `encoding` to one such as cp1250.'
            ) from None
        try:
            yield text
        except UnicodeError as error:
            raise InputError(
                f"{path} is not valid {encoding} text ({error}). Save it again as UTF-8."
            ) from None
