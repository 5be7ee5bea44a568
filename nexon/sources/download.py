"""Fetch a file over HTTP or from a folder: whole, checked, and resumed where an earlier try stopped."""

import gzip
import logging
import re
import shutil
import time
import zlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path

import requests
import urllib3

from nexon.errors import InputError
from nexon.files import PathLike, atomic, write_text
from nexon.progress import progress
from nexon.sources.catalogue import origin_file, sha256_of
from nexon.sources.urls import is_url, redact

logger = logging.getLogger("nexon")

_CHUNK = 1 << 16
_CHUNKS_PER_MB = 16
_LONGEST_PAUSE = 60
_WEB_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml|<!--|<!doctype\s+html|<(html|head|body|script|title)\b)", re.I
)
_OFFLINE = (
    "Without a network, give a folder or server that holds the files with `--config mirror=<folder or URL>`, "
    "or try the demo (`./run demo` or `nexon demo`), which downloads nothing."
)
_LATER = (
    "Run the same command later: it goes on from where it stopped. Or set `mirror` to a copy of the files."
)


@dataclass(frozen=True)
class Patience:
    """How long to keep trying one address."""

    attempts: int = 4  #: in a row that bring the file no further
    pause: float = 1.0  #: seconds before the first retry; each further one waits twice as long
    timeout: float = 30.0  #: seconds of silence, while connecting or reading


@dataclass
class _Failure(Exception):
    """Why an address gave no file. It never quotes a library's message, which would hold the whole URL."""

    cause: str
    way_out: str | None = None  #: None: the address itself is probably wrong
    passing: bool = False  #: another try may succeed
    wait: float = 0  #: seconds that the server asked for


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
        for address in addresses:
            logger.info("Fetching %s", redact(address))
            try:
                if is_url(address):
                    _download(address, partial, sha256, patience, packed=target.suffix == ".gz")
                else:
                    _copy(Path(address), partial, sha256)
            except _Failure as failure:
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
        raise _Failure("does not exist" + ("" if file.is_absolute() else f" in {Path.cwd()}")) from None
    except OSError as error:
        raise _Failure(f"cannot be read ({error.strerror})") from None
    partial.discard()
    with source, partial.path.open("wb") as stream:
        shutil.copyfileobj(source, stream)
    _check(partial, sha256)


def _download(url: str, partial: _Partial, sha256: Collection[str], patience: Patience, packed: bool) -> None:
    failed, furthest = 0, partial.size
    while True:
        try:
            resumed = _transfer(url, partial, patience.timeout, packed)
            _check(partial, sha256, pieced=resumed)
            return
        except _Failure as failure:
            advanced = partial.size > furthest and partial.version(url)
            failed, furthest = 1 if advanced else failed + 1, max(furthest, partial.size)
            if not failure.passing or failed >= patience.attempts:
                raise
            pause = min(max(patience.pause * 2 ** (failed - 1), failure.wait), _LONGEST_PAUSE)
            logger.info("%s %s. Trying again in %g s.", redact(url), failure.cause, pause)
            time.sleep(pause)


def _transfer(url: str, partial: _Partial, timeout: float, packed: bool) -> bool:
    """Make one request for the bytes that are lacking, and say whether they went onto earlier ones."""
    # Ranges count the bytes as sent, so they must not be compressed on the way.
    headers = {"Accept-Encoding": "identity"}
    if version := partial.version(url):
        headers |= {"Range": f"bytes={partial.size}-", "If-Range": version}
    with _request(url, headers, timeout) as response:
        resumed = response.status_code == HTTPStatus.PARTIAL_CONTENT
        fits = response.headers.get("Content-Range", "").startswith(f"bytes {partial.size}-")
        if response.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE or (
            resumed and not (fits and _version(response) in ("", version))
        ):
            partial.discard()
            raise _Failure("would not go on from where it stopped", _LATER, passing=True)
        if not resumed:
            _check_status(response)
            partial.start(url, _version(response))
        _receive(response, partial)
    total = response.headers.get("Content-Range", "").rpartition("/")[2]
    if resumed and total.isdecimal() and partial.size < int(total):
        raise _Failure("sent only a part of the file", _LATER, passing=True)
    encoded = response.headers.get("Content-Encoding") == "gzip"
    if encoded or not {"Content-Length", "Transfer-Encoding"} & set(map(str.title, response.headers)):
        _check_gzip(partial, unpack=encoded and not packed)
    return resumed


def _request(url: str, headers: dict[str, str], timeout: float) -> requests.Response:
    try:
        return requests.get(url, headers=headers, timeout=timeout, stream=True)
    except requests.exceptions.SSLError:
        way_out = "Behind a proxy that inspects traffic, set REQUESTS_CA_BUNDLE to its certificate."
        raise _Failure("could not be reached securely", f"{way_out} {_OFFLINE}", passing=True) from None
    except requests.Timeout:
        raise _Failure(f"did not answer within {timeout:g} s", _OFFLINE, passing=True) from None
    except requests.ConnectionError:
        raise _Failure("could not be reached", _OFFLINE, passing=True) from None
    except requests.TooManyRedirects:
        raise _Failure("redirects without end") from None
    except (requests.RequestException, urllib3.exceptions.HTTPError, ValueError):
        way_out = "Give an http:// or https:// URL, with any / ? # or @ in its password percent-encoded."
        raise _Failure("is not a URL that can be fetched", way_out) from None


def _version(response: requests.Response) -> str:
    """What If-Range takes: a strong entity tag, or else a date."""
    tag = response.headers.get("ETag", "W/")
    return response.headers.get("Last-Modified", "") if tag.startswith("W/") else tag


def _check_status(response: requests.Response) -> None:
    status = response.status_code
    if status == HTTPStatus.OK:
        return
    cause = f"answered with HTTP status {status}"
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in (408, 425, 429):
        wait = response.headers.get("Retry-After", "")
        raise _Failure(cause, _LATER, passing=True, wait=int(wait) if wait.isdecimal() else 0)
    raise _Failure(cause)


def _receive(response: requests.Response, partial: _Partial) -> None:
    length = response.raw.length_remaining
    megabytes = length // (_CHUNK * _CHUNKS_PER_MB) if length else None
    try:
        with partial.path.open("ab") as stream, progress("Downloading", megabytes, "MB") as tick:
            for count, chunk in enumerate(response.raw.stream(_CHUNK, decode_content=False), start=1):
                stream.write(chunk)
                if count % _CHUNKS_PER_MB == 0:
                    tick()
    except urllib3.exceptions.HTTPError:
        raise _Failure(f"broke off after {partial.size:,} bytes", _LATER, passing=True) from None


def _check_gzip(partial: _Partial, unpack: bool) -> None:
    """Where a server states no length, only gzip's own trailer can show that the file was cut short."""
    with partial.path.open("rb") as stream:
        if stream.read(2) != b"\x1f\x8b":
            return
    try:
        if unpack:
            with atomic(partial.path) as scratch, gzip.open(partial.path) as gz, scratch.open("wb") as plain:
                shutil.copyfileobj(gz, plain)
        else:
            with gzip.open(partial.path) as gz:
                while gz.read(1 << 20):
                    pass
    except (EOFError, gzip.BadGzipFile, zlib.error):
        partial.discard()
        raise _Failure("sent a damaged gzip file", _LATER, passing=True) from None


def _check(partial: _Partial, sha256: Collection[str], pieced: bool = False) -> None:
    with partial.path.open("rb") as stream:
        head = stream.read(1024)
    if not head:
        failure = _Failure("gave an empty file", passing=True)
    elif _WEB_PAGE.match(head):
        failure = _Failure("gave a web page in place of the data")
    elif sha256 and (found := sha256_of(partial.path)) not in sha256:
        failure = _Failure(
            f"gave a file with the sha256 {found}, but the config pins {' or '.join(sha256)}",
            "Take the pinned file from elsewhere with `mirror`, or change `sha256` to accept this one.",
            # A whole transfer would give the same bytes again. One in pieces may have been joined wrongly.
            passing=pieced,
        )
    else:
        return
    partial.discard()
    raise failure
