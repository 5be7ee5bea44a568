import numpy as np
import pytest

from nexon.errors import InputError
from nexon.simulation.exchange import Findings, data_table, findings_table, read_data, read_findings
from nexon.simulation.generate import simulate
from nexon.tables import write_table


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        (tmp_path / "edges.tsv").write_text(text)
        return read_findings(tmp_path / "edges.tsv", 2, 3)

    return from_text


def test_tables_survive_the_round_trip(tmp_path):
    groups = simulate("missing", 8, (20,) * 11).groups
    write_table(data_table(groups), tmp_path / "data.tsv")
    assert np.allclose(read_data(tmp_path / "data.tsv"), groups, atol=1e-5, equal_nan=True)
    ppi = np.random.default_rng(0).random((3, 10)).round(1)
    write_table(findings_table(Findings(ppi > 0.5, ppi, seconds=1.5), 5), tmp_path / "edges.tsv")
    found = read_findings(tmp_path / "edges.tsv", 3, 5)
    assert (found.edge.tolist(), found.ppi.tolist(), found.seconds) == (
        (ppi > 0.5).tolist(),
        ppi.tolist(),
        1.5,
    )


@pytest.mark.parametrize(
    "text",
    [
        "level\tfeature1\tfeature2\n2\tF3\tF1\n",
        '"level"\t"feature1"\t"feature2"\t"edge"\n"1"\t1\t"F1"\t"F2"\tFALSE\n"2"\t2\t"F1"\t"F3"\tTRUE\n',
        "Level;Feature1;Feature2;score\n2;F1;F3;0,5\n2;F3;F1;0,5\n2;F2;F2;1\n",
    ],
    ids=["bare", "R's write.table", "whole matrix with decimal commas"],
)
def test_the_ways_to_list_one_edge(read, text):
    assert read(text).edge.tolist() == [[False, False, False], [False, True, False]]


def test_a_header_alone_is_no_edges(read):
    assert not read("level\tfeature1\tfeature2\n").edge.any()


def test_an_unlisted_pair_ranks_below_a_negative_score(read):
    assert read("level,feature1,feature2,score\n1,F2,F3,-4\n").score[0].argmax() == 2


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,F1,F2,1,True", 'line 2, column "level": "0" is not a level from 1 to 2'),
        ("1,F1,V2,1,True", '"V2" is not a feature from F1 to F3'),
        ("1,F1,F2,NA,True", '"NA" is not a number'),
        ("1,F1,F2,1.2,True", '"1.2" is not a probability'),
        ("1,F1,F2,1,maybe", '"maybe" is not True or False'),
        ("1,F1,F2,1,True\n1,F2,F1,0.7,True", 'line 2, column "ppi": a later row gives'),
    ],
)
def test_a_fault_is_named_with_its_place(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(f"level,feature1,feature2,ppi,edge\n{rows}\n")


def test_a_missing_column(read):
    with pytest.raises(InputError, match='no column "feature2"'):
        read("level,feature1,node2\n1,F1,F2\n")
