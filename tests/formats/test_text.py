import bz2
import gzip
import lzma

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nexon.errors import InputError
from nexon.formats.text import open_text
from nexon.limits import check_size


def read(path, **options):
    with open_text(path, **options) as text:
        return text.read()


@given(
    lines=st.lists(st.text("abc 01,é€ß", min_size=1).map("id{}.".format), min_size=2),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    pack=st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress]),
)
def test_text_survives_however_it_is_saved(tmp_path_factory, lines, encoding, ending, pack):
    path = tmp_path_factory.getbasetemp() / "any name"
    path.write_bytes(pack(ending.join(lines).encode(encoding)))
    assert read(path) == "\n".join(lines)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_needs_no_mark(tmp_path, encoding):
    (path := tmp_path / "a").write_bytes("gene,Zoë\n".encode(encoding))
    assert read(path) == "gene,Zoë\n"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (gzip.compress(b"a,b\n" * 1000)[:-12], {}, "damaged or cut short"),
        (bytes(range(256)), {}, "binary file"),
        (b"a", {"encoding": "klingon"}, 'no encoding "klingon"'),
        (b"\xff", {"encoding": "ascii"}, "not valid ascii"),
        (gzip.compress(b"a" * 5000), {"limit": 1000}, "limit is 1 kB.* of memory"),
    ],
    ids=["cut", "binary", "unknown", "wrong", "large"],
)
def test_unreadable_files_are_refused(tmp_path, content, options, message):
    (path := tmp_path / "a.txt").write_bytes(content)
    with pytest.raises(InputError, match=f"a.txt.*{message}"):
        read(path, **options)


def test_a_missing_file_names_its_neighbour(tmp_path):
    (tmp_path / "proteins.csv").touch()
    with pytest.raises(InputError, match=r'does not exist.*"proteins.csv"'):
        read(tmp_path / "protein.csv")


@pytest.mark.parametrize(
    ("size", "message"),
    [
        ((100, 20_000, 3), "20,000 features.* 134 GB"),
        ((100, 50, 21), "21 levels"),
        ((300_000, 50, 3), "300,000 samples"),
    ],
)
def test_limits_state_the_memory(size, message):
    check_size(200_000, 5000, 20, "X")
    with pytest.raises(InputError, match=f"X has {message}"):
        check_size(*size, "X")
