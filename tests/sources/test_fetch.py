import base64
import errno
import gzip
import hashlib
import logging
import random
import socket
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate

import pytest

from nexon.errors import InputError
from nexon.sources import content, download
from nexon.sources.catalogue import origin_file
from nexon.sources.download import Patience, fetch

BODY = random.Random(0).randbytes(300_000)
SHA256 = hashlib.sha256(BODY).hexdigest()
WHOLE = {"body": BODY, "headers": {"ETag": '"1"'}}
QUICK = Patience(attempts=3, pause=0, timeout=5)


@pytest.fixture
def target(tmp_path):
    return tmp_path / "resources" / "file.tsv"


def left(target):
    return {path for path in target.parent.iterdir() if path.suffix != ".lock"}


def fetched(url, target, patience=QUICK, **options):
    fetch([url], target, patience=patience, **options)
    assert left(target) == {target, origin_file(target)}
    return target.read_bytes()


def refused(url, target, patience=QUICK, **options):
    with pytest.raises(InputError) as error:
        fetch([url], target, patience=patience, **options)
    assert not target.exists()
    return str(error.value)


def test_follows_a_redirect(server, target):
    moved = {"status": 302, "headers": {"Location": server.offer("/new", WHOLE)}}
    assert fetched(server.offer("/old", moved), target, sha256=[SHA256]) == BODY


def test_an_endless_redirect_is_refused(server, target):
    url = server.offer("/a", {"status": 302, "headers": {"Location": "/a"}})
    assert "redirects without end" in refused(url, target)


def test_an_encoded_slash_is_sent_as_it_is(server, target):
    assert fetched(server.offer("/TCGA.BRCA.sampleMap%2FRPPA", WHOLE), target) == BODY


@pytest.mark.parametrize("status", [401, 403, 404])
def test_a_refusal_is_not_retried(server, target, status):
    message = refused(server.offer("/f", {"status": status}), target, advice="Check `tcga`.")
    assert f"status {status}. Check `tcga`." in message
    assert len(server.requests) == 1


@pytest.mark.parametrize("status", [500, 503, 429])
def test_an_error_that_clears_is_retried(server, target, status):
    assert fetched(server.offer("/f", {"status": status}, {"status": status}, WHOLE), target) == BODY


def test_pauses_double_and_heed_the_server_within_reason(server, target, monkeypatch):
    pauses = []
    monkeypatch.setattr(download.time, "sleep", pauses.append)
    asking = [{"status": 503, "headers": {"Retry-After": wait}} for wait in ("0", "soon", "9", "86400")]
    assert "status 503" in refused(server.offer("/f", *asking), target, Patience(attempts=5))
    assert pauses == [1, 2, 9, 60]


def test_a_pause_may_be_asked_for_as_a_date(server, target, monkeypatch):
    pauses = []
    monkeypatch.setattr(download.time, "sleep", pauses.append)
    busy = {"status": 429, "headers": {"Retry-After": formatdate(time.time() + 30, usegmt=True)}}
    assert fetched(server.offer("/f", busy, WHOLE), target) == BODY
    assert pauses == [pytest.approx(30, abs=5)]


@pytest.mark.parametrize("headers", [{"ETag": '"1"'}, {"Last-Modified": "Mon, 01 Jan 2024 00:00:00 GMT"}])
def test_a_cut_connection_resumes_for_as_long_as_it_advances(server, target, headers):
    url = server.offer("/f", {"body": BODY, "headers": headers, "cut": 70_000})
    assert fetched(url, target, sha256=[SHA256]) == BODY
    assert server.header("Range") == [None, *(f"bytes={n * 70_000}-" for n in (1, 2, 3, 4))]


def test_a_later_run_resumes(server, target):
    refused(server.offer("/f", WHOLE | {"cut": 100_000}, {"status": 500}), target)
    assert fetched(server.offer("/f", WHOLE), target) == BODY
    assert server.header("Range")[-1] == "bytes=100000-"


def test_bytes_from_one_address_are_not_joined_to_another_s(server, target):
    refused(server.offer("/a", WHOLE | {"cut": 100_000}, {"status": 500}), target)
    assert fetched(server.offer("/b", WHOLE | {"body": BODY[::-1]}), target) == BODY[::-1]


@pytest.mark.parametrize(
    "then",
    [
        {"headers": {"ETag": '"2"'}},
        {"ranges": False},
        {"headers": {"ETag": '"1"', "Content-Range": "bytes 5-299999/300000"}},
        {"body": BODY[:50]},
    ],
    ids=["changed", "no ranges", "wrong range", "shrunk"],
)
def test_starts_again_when_it_cannot_resume(server, target, then):
    then = WHOLE | {"body": BODY[::-1]} | then
    assert fetched(server.offer("/f", WHOLE | {"cut": 100_000}, then), target) == then["body"]


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"ETag": 'W/"1"', "Last-Modified": "Mon, 01 Jan 2024 00:00:00 GMT"},
        {"Last-Modified": "Fri, 01 Jan 2100 00:00:00 GMT"},
    ],
)
def test_a_file_without_a_strong_version_is_not_resumed(server, target, headers):
    whole = {"body": BODY, "headers": headers}
    assert fetched(server.offer("/f", whole | {"cut": 100}, whole), target) == BODY
    assert server.header("Range") == [None, None]


def test_gives_up_on_a_connection_that_is_always_cut_at_one_place(server, target):
    message = refused(server.offer("/f", WHOLE | {"cut": 1000, "ranges": False}), target)
    assert "broke off after 1,000 bytes" in message
    assert len(server.requests) == QUICK.attempts


def test_a_cut_gzip_file_of_unstated_length_is_noticed(server, target):
    packed = {"body": gzip.compress(BODY), "length": False}
    assert fetched(server.offer("/f", packed | {"cut": 1000}, packed), target) == packed["body"]


@pytest.mark.parametrize("name", ["file.tsv", "file.gz"])
def test_compression_on_the_way_is_undone_unless_the_file_is_gzip(server, tmp_path, name):
    packed = gzip.compress(BODY)
    url = server.offer("/f", {"body": packed, "headers": {"Content-Encoding": "gzip"}})
    assert fetched(url, tmp_path / name) == (packed if name == "file.gz" else BODY)


ENCODERS = [
    ("X-Gzip", gzip.compress),
    ("deflate", zlib.compress),
    ("deflate", lambda data: zlib.compress(data, wbits=-15)),
    ("deflate, gzip", lambda data: gzip.compress(zlib.compress(data))),
]


@pytest.mark.parametrize(("coding", "encode"), ENCODERS)
@pytest.mark.parametrize(
    ("name", "file"), [("f.tsv", BODY), ("f.gz", gzip.compress(BODY))], ids=["tsv", "gz"]
)
def test_each_coding_is_undone_and_a_cut_noticed(server, tmp_path, coding, encode, name, file):
    sent = {"body": encode(file), "headers": {"Content-Encoding": coding}, "length": False}
    assert fetched(server.offer("/f", sent | {"cut": 1000}, sent), tmp_path / name) == file


def test_an_unknown_coding_is_named(server, target):
    url = server.offer("/f", {"body": BODY, "headers": {"Content-Encoding": "br"}})
    assert 'the encoding "br"' in refused(url, target)


@pytest.mark.parametrize(
    "reply",
    [
        {"body": BODY, "cut": 1, "stall": True},
        {"body": BODY, "length": False},
        *({"body": encode(bytes(10**6)), "headers": {"Content-Encoding": name}} for name, encode in ENCODERS),
    ],
    ids=range(6),
)
def test_a_file_past_the_limit_is_refused_and_not_kept(server, target, reply, monkeypatch):
    monkeypatch.setattr(content, "MAX_DOWNLOAD_BYTES", 100_000)
    assert "the limit is 100 kB" in refused(server.offer("/f", reply), target)
    assert (len(server.requests), left(target)) == (1, set())


def test_runs_that_share_their_resources_take_turns(server, target):
    url = server.offer("/f", WHOLE | {"cut": 70_000})
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda _: fetch([url], target, patience=QUICK), range(4)))
    assert target.read_bytes() == BODY


@pytest.mark.parametrize(("cut", "cause"), [(None, "did not answer within 0.1 s"), (10, "broke off")])
def test_silence_times_out(server, target, cut, cause):
    url = server.offer("/f", {"body": BODY, "stall": True, "cut": cut})
    assert cause in refused(url, target, Patience(attempts=1, timeout=0.1))


def test_a_wrong_checksum_names_both_and_keeps_nothing(server, target):
    message = refused(server.offer("/f", WHOLE), target, sha256=["0" * 64])
    assert f"sha256 {SHA256}, but the config pins {'0' * 64}" in message
    assert len(server.requests) == 1
    assert not left(target)


def test_pieces_that_fail_the_checksum_are_fetched_again(server, target):
    url = server.offer("/f", WHOLE | {"body": BODY[::-1], "cut": 1000}, WHOLE)
    assert fetched(url, target, sha256=[SHA256]) == BODY


@pytest.mark.parametrize(
    "page", [b"<!DOCTYPE html><html>", b"\n  <HTML lang=en>", b"\xef\xbb\xbf<html>", b"<?xml ?><Error>"]
)
def test_a_web_page_with_status_200_is_refused(server, target, page):
    assert "a web page in place of the data" in refused(server.offer("/f", {"body": page}), target)


def test_an_empty_file_is_refused(server, target):
    assert "an empty file" in refused(server.offer("/f", {}), target)


def test_with_no_network_it_points_to_the_mirror_and_the_demo(server, target):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        message = refused(f"http://127.0.0.1:{unanswered.getsockname()[1]}/f", target)
    assert "could not be reached" in message
    assert "--config mirror=" in message
    assert "./run demo" in message


def test_the_first_address_that_has_the_file_is_its_origin(server, target, tmp_path):
    url = server.offer("/f", WHOLE)
    fetch([str(tmp_path / "absent"), server.url + "/absent", url], target)
    assert (target.read_bytes(), origin_file(target).read_text()) == (BODY, url)


def test_a_file_from_a_folder_is_checked_too(tmp_path, target):
    assert "does not exist" in refused(str(tmp_path / "copy"), target)
    (tmp_path / "copy").write_bytes(BODY)
    assert SHA256 in refused(str(tmp_path / "copy"), target, sha256=["0" * 64])
    assert fetched(str(tmp_path / "copy"), target, sha256=[SHA256]) == BODY


def test_a_full_disk_gets_a_message(server, target, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(download, "write_text", full)
    assert "cannot be written: No space left on device" in refused(server.offer("/f", WHOLE), target)


def test_credentials_reach_the_server_and_nothing_else(server, target, caplog, monkeypatch):
    monkeypatch.setattr(download.logger, "propagate", True)
    caplog.set_level(logging.INFO, "nexon")
    server.offer("/f", WHOLE | {"cut": 1000}, {"status": 500})
    url = server.url.replace("//", "//ann:hunter2@") + "/f?t=hunter3"
    told = refused(url, target) + caplog.text
    assert server.requests[0][0] == "/f?t=hunter3"
    assert server.header("Authorization")[0] == "Basic " + base64.b64encode(b"ann:hunter2").decode()
    assert "Trying again" in told
    assert "hunter" not in told
    assert not any(b"hunter" in file.read_bytes() for file in target.parent.iterdir())


def test_a_scheme_other_than_http_gets_a_message(server, target):
    message = refused(server.url.replace("http://", "ftp://ann:hunter2@") + "/f", target)
    assert "Give an http:// or https:// URL" in message
    assert "hunter" not in message
