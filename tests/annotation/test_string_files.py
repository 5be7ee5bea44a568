import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from nexon.annotation.interactions import index_links, read_interactions
from nexon.errors import InputError
from nexon.formats import string_text

GENES = ["NA", "007", "Tp53", "1E5"]
INFO = (
    '#string_protein_id\tpreferred_name\tannotation\n1.A\tNA\t"open\n1.B\t007\tx\n1.C\tTP53\tx\n1.D\t1E5\tx\n'
)
PLAIN = "protein1 protein2 combined_score\n1.A 1.B 900\n1.B 1.A 900\n1.B 1.C 899\n1.D 1.C 999\n1.D 1.X 999\n"
DETAILED = "protein1 protein2 experimental combined_score\n1.A 1.B 0 900\n1.B 1.C 700 899\n1.D 1.C 699 999\n"
EXPORT = (
    "#node1\tnode2\texperimentally_determined_interaction\tcombined_score\n"
    "NA\t007\t0\t0.900\n007\tTP53\t0.7\t0.899\n1E5\tTP53\t0.699\t0.999\n"
)


def linked(index, channel="combined_score", threshold=900, genes=GENES):
    matrix = read_interactions(index, genes, channel, threshold).linked
    assert np.array_equal(matrix, matrix.T)
    return {(genes[i], genes[j]) for i, j in zip(*np.nonzero(np.triu(matrix)), strict=True)}


@pytest.mark.parametrize(
    ("links", "info"),
    [
        (PLAIN, INFO),
        (DETAILED, INFO),
        (EXPORT, None),
        (gzip.compress(PLAIN.encode()), gzip.compress(INFO.encode())),
        (EXPORT.replace("\n", "\r").encode("utf-16"), None),
        (PLAIN.replace("\n", "\r\n").encode("utf-8-sig"), "Exported today\n" + INFO.replace("\t", ";")),
        (EXPORT.replace("\t", ";").replace(".", ","), None),
        ("My links, v2\n\n" + EXPORT.replace("\t", " , ").upper() + ",,,\n# the end", None),
        (PLAIN.replace(" ", "  ") + PLAIN, INFO),
        (EXPORT.replace("NA", '"NA"') + "#NA\tTP53\t1\t1\n", None),
        (PLAIN, "preferred_name,protein_external_id\nNA,1.A\n007,1.B\nTP53,1.C\n1E5,1.D\n"),
        ('node1\tnode2\tscore\tnote\nNA\t007\t0.9\t"open\n1E5\tTP53\t1\tshut"\n', None),
    ],
    ids=range(12),
)
def test_every_format_gives_the_same_links(indexed, links, info):
    assert linked(indexed(links, info)) == {("NA", "007"), ("Tp53", "1E5")}


@pytest.mark.parametrize(("links", "info"), [(DETAILED, INFO), (EXPORT, None)])
def test_one_index_serves_any_channel_and_threshold(indexed, links, info):
    index = indexed(links, info)
    assert linked(index, "experimental", 700) == {("007", "Tp53")}
    assert len(linked(index, threshold=899)) == 3
    with pytest.raises(InputError, match='no "fusion" scores, only combined_score, experimental'):
        linked(index, "fusion")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(2, 1000)), min_size=1, max_size=30),
    st.booleans(),
    st.integers(1, 200),
)
def test_links_are_those_of_a_plain_filter_wherever_blocks_end(indexed, monkeypatch, rows, fractions, block):
    monkeypatch.setattr(string_text, "_BLOCK", block)
    text = "".join(f"G{a} G{b} {score / 1000 if fractions else score}\n" for a, b, score in rows)
    threshold = rows[0][2]
    expected = {(f"G{min(a, b)}", f"G{max(a, b)}") for a, b, s in rows if s >= threshold and max(a, b) < 5}
    index = indexed("protein1 protein2 combined_score\n" + text)
    assert linked(index, threshold=threshold, genes=[f"G{i}" for i in range(5)]) == expected


@pytest.mark.parametrize(
    ("links", "info", "message"),
    [
        ("", None, "no header of STRING links"),
        ("a b c\nA B 900\n", None, "no header of STRING links"),
        ("protein1 protein2 combined_score\n\n", None, "a header but no links"),
        (PLAIN + "1.A 1.C high\n", INFO, 'line 7, column "combined_score": "high" is not a score'),
        (PLAIN + "1.A 1.C nan\n", INFO, 'line 7, .*"nan" is not a score'),
        (PLAIN + "1.A 1.C 1001\n", INFO, 'line 7, .*"1001" is not a score'),
        (PLAIN + "1.A 1.C -1\n", INFO, 'line 7, .*"-1" is not a score'),
        (PLAIN + "1.A 1.C", INFO, "line 7: it has 2 columns"),
        (PLAIN + "1.A 1.C 5 900", INFO, "line 7: it has 4 columns"),
        (PLAIN + "1.A 1.C 0.95\n", INFO, "all on one scale"),
        (EXPORT + "\tTP53\t0\t0.9\n", None, "line 5, .* is not a protein's name"),
        (PLAIN, None, "no file gives their genes. Set `string.info`"),
        (PLAIN, INFO.replace("1.", "2."), "info.txt has none of them"),
        (PLAIN, PLAIN, "info.txt names no proteins"),
        (gzip.compress(PLAIN.encode())[:-12], INFO, "damaged or cut short"),
    ],
    ids=range(15),
)
def test_a_bad_file_gets_one_message_and_no_index(indexed, tmp_path, monkeypatch, links, info, message):
    monkeypatch.setattr(string_text, "_BLOCK", 30)
    with pytest.raises(InputError, match=message):
        indexed(links, info)
    assert not list(tmp_path.glob("*parquet"))


def test_the_real_website_export(real_data, tmp_path):
    path = real_data / "formats" / "string_web_export.head.tsv"
    index_links(path, None, tmp_path / "index")
    table = pd.read_csv(path, sep="\t")
    passing = table[table["database_annotated"] >= 0.8]
    expected = {tuple(sorted(pair)) for pair in zip(passing["#node1"], passing["node2"], strict=True)}
    assert 0 < len(expected) < len(table)
    assert (
        linked(tmp_path / "index", "database", 800, sorted({*table["#node1"], *table["node2"]})) == expected
    )


def test_the_real_detailed_links(real_data, tmp_path):
    path = real_data / "formats" / "9606.protein.links.detailed.v12.0.head.txt"
    info = real_data / "mirror" / "string" / "9606.protein.info.v12.0.txt.gz"
    index_links(path, info, tmp_path / "index")
    symbols = pd.read_csv(info, sep="\t", quoting=3, index_col=0)["preferred_name"]
    table = pd.read_csv(path, sep=" ")
    table = table.assign(a=table["protein1"].map(symbols), b=table["protein2"].map(symbols)).dropna()
    expected = {tuple(sorted((row.a, row.b))) for row in table.itertuples() if row.experimental >= 150}
    assert 0 < len(expected) < len(table)
    assert linked(tmp_path / "index", "experimental", 150, sorted({*table["a"], *table["b"]})) == expected


def test_the_full_links_give_the_scores_of_the_detailed_ones(tmp_path):
    # A row of STRING v12.0 (CC BY 4.0). Its detailed links have 118, 49 and 69 for these channels.
    (tmp_path / "full.txt").write_text(
        "protein1 protein2 neighborhood neighborhood_transferred fusion cooccurence homology coexpression "
        "coexpression_transferred experiments experiments_transferred database database_transferred "
        "textmining textmining_transferred combined_score\n"
        "9606.ENSP00000000233 9606.ENSP00000253413 0 0 0 0 0 49 111 0 49 0 0 0 69 151\n"
    )
    (row,) = next(string_text.link_blocks(tmp_path / "full.txt")).drop_columns(string_text.ENDS).to_pylist()
    scores = {"coexpression": 118, "experimental": 49, "textmining": 69, "combined_score": 151}
    assert row == dict.fromkeys(string_text.CHANNELS, 0) | scores
