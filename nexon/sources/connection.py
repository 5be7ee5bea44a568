"""Make one HTTP request, and tell whose fault a failure is: the address's, a proxy's or a certificate's."""

import os
import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from typing import Any
from urllib.parse import unquote_to_bytes, urlsplit

import requests
import truststore
import urllib3
from requests.utils import get_environ_proxies, get_netrc_auth, select_proxy

from nexon.sources.failure import LATER, OFFLINE, Failure
from nexon.sources.urls import redact

_BUNDLE_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")
_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_EARLY, HTTPStatus.TOO_MANY_REQUESTS)
_DENIED = (HTTPStatus.BAD_REQUEST, HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
# OpenSSL's codes for a certificate that is expired, not yet valid, or made out to another host.
_SERVERS_FAULT = (9, 10, 62, 64)


class _SystemTrust(requests.adapters.HTTPAdapter):
    """Also trusts the operating system's authorities, where an institute puts that of its proxy."""

    def build_connection_pool_key_attributes(self, request: Any, verify: Any, cert: Any = None) -> Any:
        host, pool = super().build_connection_pool_key_attributes(request, verify, cert)
        # Otherwise the user has named a bundle, and means that one alone.
        if verify is True:
            pool["ssl_context"] = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        return host, pool


class _Session(requests.Session):
    """A password in the URL wins over ~/.netrc, which requests would prefer."""

    def __init__(self, url: str) -> None:
        super().__init__()
        self.mount("https://", _SystemTrust())
        self.hooks["response"].append(_drop_redirect_body)
        if (parts := urlsplit(url)).username or parts.password:
            user, password = (unquote_to_bytes(part or "") for part in (parts.username, parts.password))
            self.auth = requests.auth.HTTPBasicAuth(user, password)

    def rebuild_auth(self, prepared_request: Any, response: Any) -> None:
        if not self.auth or self.should_strip_auth(response.request.url, prepared_request.url):
            super().rebuild_auth(prepared_request, response)


def _drop_redirect_body(response: requests.Response, **_: Any) -> None:
    """requests would read it into memory, however long it is."""
    if response.is_redirect:
        response.raw.close()


@contextmanager
def request(url: str, headers: dict[str, str], timeout: float) -> Iterator[requests.Response]:
    """The response, with its body still to be read."""
    try:
        with _Session(url) as session:
            response = session.get(url, headers=headers, timeout=timeout, stream=True)
    except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
        # After a redirect, it is another address that failed.
        failed = getattr(getattr(error, "request", None), "url", None) or url
        raise _diagnose(error, failed, timeout) from None
    with response:
        yield response


def check_status(response: requests.Response, url: str) -> None:
    """Fail unless the response to `url` brings the whole file."""
    status, proxy = response.status_code, _proxy(response.url)
    if status == HTTPStatus.OK:
        return
    # A proxy can answer in the server's place only where it sees the traffic.
    if proxy and status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
        raise _refused_by(proxy, status)
    cause = f"answered with HTTP status {status}"
    if proxy and response.url.startswith("http:"):
        cause += f" through {proxy}"
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in _PASSING:
        wait = 0.0
        with suppress(urllib3.exceptions.InvalidHeader):
            wait = urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
        raise Failure(cause, LATER, passing=True, wait=wait)
    if status in _DENIED and "@" not in urlsplit(url).netloc and get_netrc_auth(response.url):
        cause += ", to a request with the password from your .netrc file"
    raise Failure(cause)


def _diagnose(error: Exception, url: str, timeout: float) -> Failure:
    proxy = _proxy(url)
    if isinstance(error, requests.exceptions.SSLError) or type(error) is OSError:
        return _insecure(error, proxy)
    if proxy and (tunnel := re.search(r"Tunnel connection failed: (\d+)", str(error))):
        return _refused_by(proxy, int(tunnel[1]))
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        silent = isinstance(error, requests.Timeout)
        cause = f"did not answer within {timeout:g} s" if silent else "could not be reached"
        if proxy:
            way_out = f"Check the proxy's address and password, or list the host in `no_proxy`. {OFFLINE}"
            return Failure(f"{cause} through {proxy}", way_out, passing=True)
        return Failure(cause, OFFLINE, passing=True)
    if isinstance(error, requests.TooManyRedirects):
        return Failure("redirects without end")
    if proxy and _is_well_formed(url):
        way_out = "Give it as http://, https://, socks5:// or socks5h://, followed by its host and port."
        return Failure(f"cannot be asked for, since {proxy} has no valid address", way_out)
    way_out = "Give an http:// or https:// URL, with any / ? # or @ in its password percent-encoded."
    return Failure("is not a URL that can be fetched", way_out)


def _is_well_formed(url: str) -> bool:
    with suppress(ValueError):
        return (parts := urllib3.util.parse_url(url)).scheme in ("http", "https") and bool(parts.host)
    return False


def _proxy(url: str) -> str | None:
    """Such as "the proxy http://gate:3128 (from `https_proxy`)"."""
    with suppress(ValueError):
        if address := select_proxy(url, get_environ_proxies(url)):
            names = [name for name in os.environ if name.lower().endswith("_proxy")]
            names = [name for name in names if os.environ[name] == address]
            names.sort(key=lambda name: name.lower() != f"{urlsplit(url).scheme}_proxy")
            origin = f"`{names[0]}`" if names else "the system's settings"
            return f"the proxy {redact(address if '://' in address else f'http://{address}')} (from {origin})"
    return None


def _refused_by(proxy: str, status: int) -> Failure:
    if status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
        way_out = "Put your user name and password in that address, as in http://name:password@host:port."
        return Failure(f"is behind {proxy}, which wants a valid password (status 407)", way_out)
    way_out = f"Ask whoever runs the proxy to let this host through. {OFFLINE}"
    passing = status >= HTTPStatus.INTERNAL_SERVER_ERROR
    return Failure(f"is behind {proxy}, which would not connect to it (status {status})", way_out, passing)


def _insecure(error: Exception, proxy: str | None) -> Failure:
    variable = next((name for name in _BUNDLE_VARIABLES if os.environ.get(name)), None)
    bundle = f"{os.environ[variable]} (from `{variable}`)" if variable else None
    if variable and (fault := _bundle_fault(os.environ[variable])):
        way_out = f"Set `{variable}` to a PEM file of certificates, or unset it to trust the system's."
        return Failure(f"cannot be verified, since {bundle} {fault}", way_out)
    route = f" through {proxy}" if proxy else ""
    if (rejected := _rejection(error)) is None:
        return Failure(f"could not be reached securely{route}", OFFLINE, passing=True)
    reason = getattr(rejected, "verify_message", "").rstrip(".") or "it is not trusted"
    if getattr(rejected, "verify_code", None) in _SERVERS_FAULT:
        way_out = "Check the address and this machine's clock. If both are right, the server is at fault."
    elif bundle:
        way_out = f"Only the authorities in {bundle} are trusted: add this one's, or unset the variable."
    else:
        way_out = (
            "If your institute inspects traffic or signs its own certificates, add its authority to the "
            "system's, or name its PEM file in `REQUESTS_CA_BUNDLE`."
        )
    return Failure(f"showed a certificate{route} that cannot be accepted ({reason})", way_out)


def _bundle_fault(path: str) -> str | None:
    try:
        if not os.path.isdir(path):  # noqa: PTH112 (Path raises for a closed folder)
            ssl.create_default_context(cafile=path)
    except ssl.SSLError:
        return "holds no certificate"
    except OSError as error:
        return f"cannot be read ({error.strerror})"
    return None


def _rejection(error: BaseException | None) -> ssl.SSLCertVerificationError | None:
    if error is None or isinstance(error, ssl.SSLCertVerificationError):
        return error
    return _rejection(error.__cause__ or error.__context__)
