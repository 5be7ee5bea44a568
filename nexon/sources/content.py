"""Check the bytes that an address gave, and undo a compression that the server added on the way."""

import gzip
import re
import zlib
from collections.abc import Collection, Iterator
from pathlib import Path

from nexon.files import atomic
from nexon.limits import MAX_DOWNLOAD_BYTES, format_bytes
from nexon.sources.catalogue import sha256_of
from nexon.sources.failure import BY_HAND, LATER, Failure

_BLOCK = 1 << 20
_WEB_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml|<!--|<!doctype\s+html|<(html|head|body|script|title)\b)", re.I
)


def check_size(size: int) -> None:
    if size > MAX_DOWNLOAD_BYTES:
        raise Failure(
            f"holds at least {format_bytes(size)}, and the limit is {format_bytes(MAX_DOWNLOAD_BYTES)}",
            "Check that the address leads to the right file.",
        )


def decode(path: Path, content_encoding: str, packed: bool) -> None:
    """Undo the codings that the header names. `packed` says that the file itself is meant to be gzip."""
    codings = [name for name in re.findall(r"[\w-]+", content_encoding.lower()) if name != "identity"]
    for left in reversed(range(len(codings))):
        if codings[left] in ("gzip", "x-gzip"):
            # Some servers give this header to a .gz file that they send as it is.
            if packed and not left and not _is_gzip(next(_gunzip(path), b"")):
                check_gzip(path)
                return
            blocks = _gunzip(path) if _is_gzip(_head(path)) else None
        elif codings[left] == "deflate":
            blocks = _inflate(path)
        else:
            raise Failure(f'was sent in the encoding "{codings[left]}", which was not asked for', BY_HAND)
        if blocks:
            with atomic(path) as scratch, scratch.open("wb") as plain:
                for block in blocks:
                    plain.write(block)


def check_gzip(path: Path) -> None:
    """Where a server states no length, only gzip's own trailer can show that the file was cut short."""
    for _ in _gunzip(path):
        pass


def _head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(1024)


def _is_gzip(head: bytes) -> bool:
    return head.startswith(b"\x1f\x8b")


def _gunzip(path: Path) -> Iterator[bytes]:
    """Nothing, if the file is not gzip."""
    if not _is_gzip(_head(path)):
        return
    try:
        with gzip.open(path) as stream:
            while block := stream.read(_BLOCK):
                check_size(stream.tell())
                yield block
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise Failure("sent a damaged gzip file", LATER, passing=True) from None


def _inflate(path: Path) -> Iterator[bytes]:
    # HTTP's "deflate" is the zlib format, but some servers leave out its header.
    head = _head(path)[:2]
    has_header = len(head) == 2 and head[0] % 16 == zlib.DEFLATED and int.from_bytes(head) % 31 == 0
    inflater, size = zlib.decompressobj(zlib.MAX_WBITS if has_header else -zlib.MAX_WBITS), 0
    damaged = Failure("sent damaged compressed data", LATER, passing=True)
    with path.open("rb") as stream:
        while not inflater.eof:
            packed = inflater.unconsumed_tail or stream.read(_BLOCK)
            try:
                block = inflater.decompress(packed, _BLOCK)
            except zlib.error:
                raise damaged from None
            if not packed and not block:
                raise damaged
            check_size(size := size + len(block))
            yield block


def check_content(path: Path, sha256: Collection[str], pieced: bool = False) -> None:
    """Fail if the file cannot be the data. `pieced` says that it came in more than one transfer."""
    if not (head := _head(path)):
        raise Failure("gave an empty file", passing=True)
    if _WEB_PAGE.match(head):
        raise Failure("gave a web page in place of the data")
    if sha256 and (found := sha256_of(path)) not in sha256:
        raise Failure(
            f"gave a file with the sha256 {found}, but the config pins {' or '.join(sha256)}",
            "Take the pinned file from elsewhere with `mirror`, or change `sha256` to accept this one.",
            # A whole transfer would give the same bytes again. One in pieces may have been joined wrongly.
            passing=pieced,
        )
