"""Passwords, proxies and certificates, all on loopback."""

import base64
import socket
import ssl
from datetime import UTC, datetime

import pytest
import trustme

from nexon.errors import InputError
from nexon.sources.download import Patience, fetch

DATA = {"body": b"a,b\n"}


@pytest.fixture
def outcome(tmp_path):
    """The file's bytes, or the message."""

    def get(url):
        try:
            fetch([url], tmp_path / "file", patience=Patience(attempts=2, pause=0, timeout=5))
        except InputError as error:
            return str(error)
        return (tmp_path / "file").read_bytes()

    return get


@pytest.fixture
def closed():
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{unanswered.getsockname()[1]}"


def basic(pair):
    return "Basic " + base64.b64encode(pair.encode()).decode()


def test_a_password_in_the_url_wins_over_netrc_even_after_a_redirect(server, outcome, tmp_path):
    (tmp_path / "netrc").write_text("default login other password theirs\n")
    url = server.offer("/old", {"status": 302, "headers": {"Location": server.offer("/new", DATA)}})
    assert outcome(url.replace("//", "//ann:s%C3%BC%2F@")) == DATA["body"]
    assert server.header("Authorization") == [basic("ann:sü/")] * 2

    assert "401, to a request with the password from your .netrc" in outcome(
        server.offer("/f", {"status": 401})
    )
    assert server.header("Authorization")[-1] == basic("other:theirs")


def test_a_password_does_not_follow_a_redirect_to_another_server(serve, outcome):
    first, second = serve(), serve()
    url = first.offer("/f", {"status": 302, "headers": {"Location": second.offer("/f", DATA)}})
    assert outcome(url.replace("//", "//ann:pw@")) == DATA["body"]
    assert second.header("Authorization") == [None]


def test_the_body_of_a_redirect_is_not_waited_for(server, outcome):
    headers = {"Location": server.offer("/new", DATA)}
    endless = {"status": 302, "headers": headers, "body": b"moved", "cut": 1, "stall": True}
    assert outcome(server.offer("/old", endless)) == DATA["body"]


@pytest.mark.parametrize(
    ("scheme", "status", "words"),
    [
        ("http", 407, "wants a valid password"),
        ("https", 407, "wants a valid password"),
        ("https", 403, "would not connect to it (status 403)"),
        ("http", 502, "status 502 through"),
    ],
)
def test_a_proxy_that_refuses_is_named(scheme, status, words, server, closed, outcome, monkeypatch):
    monkeypatch.setenv(f"{scheme}_proxy", server.url.replace("//", "//ann:hunter2@"))
    server.offer(f"http://{closed}/f" if scheme == "http" else closed, {"status": status})
    message = outcome(f"{scheme}://{closed}/f")
    assert f"the proxy {server.url} (from `{scheme}_proxy`)" in message
    assert words in message
    assert "hunter" not in message


@pytest.mark.parametrize(
    ("scheme", "words"),
    [
        ("http://", "could not be reached through"),
        ("socks5h://", "could not be reached through"),
        ("gopher://", "has no valid address"),
    ],
)
def test_a_proxy_that_is_not_there_is_named(scheme, words, server, closed, outcome, monkeypatch):
    monkeypatch.setenv("all_proxy", f"{scheme}ann:hunter2@{closed}")
    message = outcome(server.offer("/f", DATA))
    assert f"the proxy {scheme}{closed} (from `all_proxy`)" in message
    assert words in message
    assert "hunter" not in message


@pytest.fixture
def secure(serve, tmp_path):
    """A URL whose certificate comes from the authority in authority.pem."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")

    def start(**certificate):
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert("127.0.0.1", **certificate).configure_cert(context)
        return serve(context).offer("/f", DATA)

    return start


@pytest.mark.parametrize("variable", ["REQUESTS_CA_BUNDLE", "SSL_CERT_FILE"], ids=["bundle", "system"])
def test_an_institute_s_authority_can_be_trusted(variable, secure, outcome, tmp_path, monkeypatch):
    url = secure()
    message = outcome(url)
    assert "a certificate that cannot be accepted (unable to get local issuer certificate)" in message
    assert "REQUESTS_CA_BUNDLE" in message
    monkeypatch.setenv(variable, str(tmp_path / "authority.pem"))
    assert outcome(url) == DATA["body"]
    expired = secure(not_after=datetime(2001, 1, 1, tzinfo=UTC))
    assert "(certificate has expired). Check the address and this machine's clock" in outcome(expired)


@pytest.mark.parametrize(("text", "words"), [(None, "cannot be read"), ("x", "holds no certificate")])
def test_a_bad_bundle_is_named(text, words, secure, outcome, tmp_path, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(bundle := tmp_path / "bundle.pem"))
    if text:
        bundle.write_text(text)
    assert f"{bundle} (from `REQUESTS_CA_BUNDLE`) {words}" in outcome(secure())
