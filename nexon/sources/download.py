"""Fetch a file over HTTP or from a folder: whole, checked, and resumed where an earlier try stopped."""

import errno
import logging
import os
import shutil
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from pathlib import Path

import requests
import urllib3
from filelock import FileLock

from nexon.errors import InputError
from nexon.files import PathLike, write_text
from nexon.progress import progress
from nexon.sources.catalogue import origin_file
from nexon.sources.connection import check_status, request
from nexon.sources.content import check_content, check_gzip, check_size, decode
from nexon.sources.failure import LATER, Failure
from nexon.sources.urls import is_url, redact

logger = logging.getLogger("nexon")

_CHUNK = 1 << 16
_CHUNKS_PER_MB = 16
_LONGEST_PAUSE = 60


@dataclass(frozen=True)
class Patience:
    """How long to keep trying one address."""

    attempts: int = 4  #: in a row that bring the file no further
    pause: float = 1.0  #: seconds before the first retry; each further one waits twice as long
    timeout: float = 30.0  #: seconds of silence, while connecting or reading


class _Partial:
    """The bytes received so far, and the version of the file that they belong to."""

    def __init__(self, target: Path) -> None:
        self.path = target.with_name(f".{target.name}.part")
        self._version = target.with_name(f".{target.name}.version")

    @property
    def size(self) -> int:
        return self.path.stat().st_size if self.path.exists() else 0

    def version(self, url: str) -> str:
        """The server's tag for the stored bytes, if they came from `url`."""
        if not (self.size and self._version.exists()):
            return ""
        origin, _, version = self._version.read_text(encoding="utf-8").partition("\n")
        return version if origin == redact(url) else ""

    def start(self, url: str, version: str) -> None:
        self.discard()
        write_text(f"{redact(url)}\n{version}", self._version)

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
        self._version.unlink(missing_ok=True)

    @contextmanager
    def on_trial(self) -> Iterator[None]:
        """Discard the bytes if a check of them fails."""
        try:
            yield
        except Failure:
            self.discard()
            raise


def fetch(
    addresses: Sequence[str],
    path: PathLike,
    sha256: Collection[str] = (),
    advice: str = "Check the address.",
    patience: Patience = Patience(),
) -> None:
    """Put at `path` the file from the first URL or path that has it, and note its origin beside it.

    If `sha256` lists checksums, the file must have one. `advice` is the way out when an address is wrong.
    """
    target = Path(path)
    partial = _Partial(target)
    failures = []
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # Runs in two folders may share their resources, and would write into one partial file.
        with FileLock(target.with_name(f".{target.name}.lock")):
            for address in addresses:
                logger.info("Fetching %s", redact(address))
                try:
                    if is_url(address):
                        _download(address, partial, sha256, patience, target.suffix in (".gz", ".tgz"))
                    else:
                        _copy(Path(address), partial, sha256)
                except Failure as failure:
                    failures.append((address, failure))
                    continue
                write_text(redact(address), origin_file(target))
                partial.path.replace(target)
                partial.discard()
                return
    except OSError as error:
        raise InputError(
            f"{target} cannot be written: {error.strerror}. Mend that, and run the same command again."
        ) from None
    causes = "; ".join(f"{redact(address)} {failure.cause}" for address, failure in failures)
    way_out = next((failure.way_out for _, failure in failures if failure.way_out), advice)
    raise InputError(f"Cannot fetch {target}: {causes or 'the config has no URL for it'}. {way_out}")


def _copy(file: Path, partial: _Partial, sha256: Collection[str]) -> None:
    try:
        source = file.open("rb")
    except FileNotFoundError:
        raise Failure("does not exist" + ("" if file.is_absolute() else f" in {Path.cwd()}")) from None
    except OSError as error:
        raise Failure(f"cannot be read ({error.strerror})") from None
    partial.discard()
    with source, partial.on_trial():
        check_size(os.fstat(source.fileno()).st_size)
        with partial.path.open("wb") as stream:
            shutil.copyfileobj(source, stream)
        check_content(partial.path, sha256)


def _download(url: str, partial: _Partial, sha256: Collection[str], patience: Patience, packed: bool) -> None:
    """urllib3's Retry ends where the body begins. This loop goes on for as long as the file grows."""
    failed, furthest = 0, partial.size
    while True:
        try:
            return _transfer(url, partial, sha256, patience.timeout, packed)
        except Failure as failure:
            advanced = partial.size > furthest and partial.version(url)
            failed, furthest = 1 if advanced else failed + 1, max(furthest, partial.size)
            if not failure.passing or failed >= patience.attempts:
                raise
            pause = min(max(patience.pause * 2 ** (failed - 1), failure.wait), _LONGEST_PAUSE)
            logger.info("%s %s. Trying again in %.0f s.", redact(url), failure.cause, pause)
            time.sleep(pause)


def _transfer(url: str, partial: _Partial, sha256: Collection[str], timeout: float, packed: bool) -> None:
    """Make one request for the bytes that are lacking, and check the whole."""
    # Ranges count the bytes as sent, so they must not be compressed on the way.
    headers = {"Accept-Encoding": "identity"}
    if version := partial.version(url):
        headers |= {"Range": f"bytes={partial.size}-", "If-Range": version}
    with request(url, headers, timeout) as response:
        resumed = response.status_code == HTTPStatus.PARTIAL_CONTENT
        fits = response.headers.get("Content-Range", "").startswith(f"bytes {partial.size}-")
        tag = response.headers.get("ETag") or response.headers.get("Last-Modified", version)
        if response.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE or (
            resumed and not (fits and tag == version)
        ):
            partial.discard()
            raise Failure("would not go on from where it stopped", LATER, passing=True)
        if not resumed:
            check_status(response, url)
            partial.start(url, _version(response))
        _receive(response, partial)
    total = response.headers.get("Content-Range", "").rpartition("/")[2]
    if resumed and total.isdecimal() and partial.size < int(total):
        raise Failure("sent only a part of the file", LATER, passing=True)
    with partial.on_trial():
        if encoding := response.headers.get("Content-Encoding"):
            decode(partial.path, encoding, packed)
        if not {"Content-Length", "Transfer-Encoding"} & set(map(str.title, response.headers)):
            check_gzip(partial.path)
        check_content(partial.path, sha256, pieced=resumed)


def _version(response: requests.Response) -> str:
    """What RFC 9110 allows in If-Range: a strong entity tag or, if there is no tag at all, a strong date."""
    if tag := response.headers.get("ETag"):
        return "" if tag.startswith("W/") else tag
    modified, sent = (response.headers.get(name, "") for name in ("Last-Modified", "Date"))
    # A file that was changed in the second of its sending may change again, and keep its date.
    with suppress(ValueError, TypeError):
        if parsedate_to_datetime(modified) < parsedate_to_datetime(sent):
            return modified
    return ""


def _receive(response: requests.Response, partial: _Partial) -> None:
    length = response.raw.length_remaining or 0
    with partial.on_trial():
        check_size(partial.size + length)
    if length > shutil.disk_usage(partial.path.parent).free:
        raise OSError(errno.ENOSPC, f"it needs {length:,} bytes, which is more than its disk has free")
    megabytes = length // (_CHUNK * _CHUNKS_PER_MB) or None
    try:
        with (
            partial.on_trial(),
            partial.path.open("ab") as stream,
            progress("Downloading", megabytes, "MB") as tick,
        ):
            for count, chunk in enumerate(response.raw.stream(_CHUNK, decode_content=False), start=1):
                check_size(stream.tell() + len(chunk))
                stream.write(chunk)
                if count % _CHUNKS_PER_MB == 0:
                    tick()
    except urllib3.exceptions.HTTPError:
        raise Failure(f"broke off after {partial.size:,} bytes", LATER, passing=True) from None
