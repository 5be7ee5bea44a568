"""URLs as they may be shown and stored: without their credentials. Snakefiles import this module."""

import hashlib
import re
from typing import Any
from urllib.parse import unquote

_SCHEME = r"[A-Za-z][A-Za-z0-9+.-]+://"
_PARTS = re.compile(
    rf"(?P<scheme>{_SCHEME})"
    # People paste passwords with a bare / ? # or @. What follows the colon is then no port number, and it
    # runs up to the first @ before something like a host's name, or else up to the first @.
    r"(?:[^/?#:\[]*:(?!\d+(?:[/?#]|$))(?:.*?@(?=[^/?#@]*[.:])|[^@]*@))?(?:[^/?#]*@)?"
    r"(?P<host>[^/?#]*)(?P<path>[^?#]*)(?:\?(?P<query>[^#]*))?",
)
# Any other parameter may be a token, whatever it is called.
_PUBLIC = frozenset({"dl", "download", "export", "format", "libraryname", "mode", "raw", "version"})
# Parameters that grant access to a file, and do not say which file it is.
_GRANT = re.compile(
    r"(x-amz-|x-goog-).*|.*(token|secret|signature|password|credential|api[_-]?key|access[_-]?key).*"
    r"|auth|expires|jwt|key-pair-id|policy|pwd|s[eptv]|sig|sk(oid|tid|[estv])|spr",
    re.IGNORECASE,
)


def is_url(location: str) -> bool:
    return _PARTS.match(location) is not None


def _parameters(query: str | None) -> list[tuple[str, str]]:
    """Each parameter's name, and its whole text."""
    return [(part.partition("=")[0], part) for part in re.split("[&;]", query or "") if part]


def redact(location: str) -> str:
    """A URL without its user, password and fragment, and with query values masked. A path is unchanged."""
    if not (url := _PARTS.match(location)):
        return location
    query = "&".join(
        text if name.lower() in _PUBLIC else f"{name}=***" if "=" in text else "***"
        for name, text in _parameters(url["query"])
    )
    return url["scheme"] + url["host"] + url["path"] + (f"?{query}" if query else "")


def redact_all(value: Any) -> Any:
    """A copy of a text, or of nested settings, with every URL in it redacted."""
    if isinstance(value, dict):
        return {key: redact_all(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [redact_all(item) for item in value]
    if not isinstance(value, str):
        return value
    return redact(value) if is_url(value) else re.sub(rf"{_SCHEME}\S+", lambda url: redact(url[0]), value)


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:12]


def local_name(location: str) -> str:
    """Where a URL's file is kept under resources/. A renewed password or token gives the same name."""
    url = _PARTS.match(location)
    if not url:
        raise ValueError(f"{location} is not a URL.")
    query = "&".join(text for name, text in _parameters(url["query"]) if not _GRANT.fullmatch(name))
    digest = short_hash(f"{url['host'].lower()}{url['path']}?{query}")
    name = re.sub(r"[^A-Za-z0-9_.-]+", "_", re.split("/", unquote(url["path"]).rstrip("/"))[-1])
    return f"urls/{digest}/{name[-100:].strip('.') or 'file'}"
