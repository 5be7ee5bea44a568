"""A small file that unpacks to a large one is refused before it is held."""

import gzip
import subprocess
import sys

import pytest

from nexon.errors import InputError
from nexon.formats import gmt, string_text

# Each file holds 400 MB in one line, and the process may grow by half of that.
CAPPED = """
import resource, psutil
from nexon.annotation.interactions import index_links
from nexon.errors import InputError
from nexon.formats.gmt import read_gene_sets
from nexon.formats.string_text import read_protein_names

resource.setrlimit(resource.RLIMIT_DATA, (psutil.Process().memory_info().data + 200_000_000,) * 2)
for read in (
    lambda: read_gene_sets(["sets"]),
    lambda: read_protein_names("info"),
    lambda: index_links("links", None, "index"),
):
    try:
        read()
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_an_endless_line_is_refused_under_a_cap_on_memory(tmp_path):
    endless = gzip.compress(b"A" * 10**7) * 40
    starts = {"sets": "S\t\tTP53", "info": "string_protein_id\tpreferred_name", "links": "node1 node2 score"}
    for name, start in starts.items():
        (tmp_path / name).write_bytes(gzip.compress(f"{start}\n".encode()) + endless)
    said = subprocess.check_output([sys.executable, "-c", CAPPED], cwd=tmp_path, text=True)
    assert [line.partition(" characters")[0] for line in said.splitlines()] == [
        f"{name}, line 2: it is longer than the limit of 2,000,000" for name in starts
    ]


@pytest.mark.parametrize(
    ("limit", "count"), [("MAX_GENE_SETS", 2), ("MAX_SET_MEMBERS", 4), ("MAX_PROTEINS", 3)]
)
def test_gene_sets_are_counted_as_they_are_read(limit, count, tmp_path, monkeypatch):
    (path := tmp_path / "sets.gmt").write_text("A\t\tX\tY\nB\t\tY\tZ\n")
    monkeypatch.setattr(gmt, limit, count)
    assert len(gmt.read_gene_sets([path, path])) == 2
    path.write_text(path.read_text() + "a line that would be refused\n")
    monkeypatch.setattr(gmt, limit, count - 1)
    with pytest.raises(InputError, match=f"pass the limit of {count - 1} "):
        gmt.read_gene_sets([path])


@pytest.mark.parametrize("info", [None, "string_protein_id preferred_name\nA a\nB b\nC c\n"])
def test_too_many_proteins(info, indexed, monkeypatch):
    monkeypatch.setattr(string_text, "MAX_PROTEINS", 2)
    with pytest.raises(
        InputError, match=f"{'info' if info else 'links'}.txt names more than the limit of 2 "
    ):
        indexed("node1 node2 score\nA B 900\nB C 900\n", info)
