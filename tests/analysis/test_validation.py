from math import comb

import numpy as np
import pytest

from nexon.analysis.support import supported_pairs
from nexon.analysis.validation import COLUMNS, validation_table
from nexon.annotation.interactions import index_links
from nexon.errors import NexonWarning, SkippedWarning

LINKS = "node1,node2,combined_score\nA,C,0.95\nB2,D,0.9\nA,A,1\nC,D,0.5\n"
GENES = {"a": ["A"], "a_p": ["a"], "b": ["B1", "B2"], "c": ["C"], "d": ["D"], "none": []}


def test_any_gene_validates_and_a_shared_gene_counts_apart(indexed):
    assert supported_pairs(GENES, indexed(LINKS), "combined_score", 900).to_numpy().tolist() == [
        ["a", "a_p", "shared_gene"],
        ["a", "c", "validated"],
        ["a_p", "c", "validated"],
        ["b", "d", "validated"],
    ]


def test_shares_worked_by_hand(indexed, make_estimate, symmetric):
    strength = np.zeros((2, 2, 6, 6))
    # a-a_p shares a gene and d-none lacks one. Of a-c, b-d and c-d, the first two are validated.
    strength[0, 0, [0, 4, 0, 2, 3], [1, 5, 3, 4, 4]] = [0.5, 0.5, 0.1, -0.3, 0.2]
    strength[1, 0, [0, 0], [2, 4]] = 0.1
    fits = [
        make_estimate(symmetric(own != 0), GENES, strength=symmetric(own), method=method)
        for method, own in zip(("vbecm", "ssl"), strength, strict=True)
    ]
    table = validation_table(fits, supported_pairs(GENES, indexed(LINKS), "combined_score", 900), GENES)
    joint, empty, ssl, _ = table.to_dict("records")
    assert joint == {
        **{"method": "vbecm", "level": "I", "edges": 3, "validated": 2, "share": 2 / 3, "background": 3 / 9},
        "p_value": pytest.approx((comb(3, 2) * comb(6, 1) + 1) / comb(9, 3)),
        **{"shared_gene": 1, "without_gene": 1, "pairs": 9, "validated_pairs": 3},
        **{"matched_edges": 2, "matched_validated": 1, "matched_share": 0.5},
    }
    assert (ssl["edges"], ssl["share"], ssl["p_value"]) == (2, 0, 1)
    assert (empty["edges"], empty["p_value"]) == (0, 1)
    assert np.isnan(empty["share"])


@pytest.mark.parametrize(
    ("genes", "threshold", "reason"),
    [
        ({"a": [], "b": []}, 900, "no feature maps to a gene"),
        ({"a": ["X"], "b": ["Y"]}, 900, "Check `string.species`"),
        (GENES, 990, "combined_score of 990 or more"),
        (GENES, None, "`string.enabled` is false"),
    ],
)
def test_a_skip_gives_its_reason_and_a_header(indexed, random_estimate, genes, threshold, reason):
    with pytest.warns(SkippedWarning, match=reason):
        pairs = supported_pairs(genes, threshold and indexed(LINKS), "combined_score", threshold)
    assert validation_table([random_estimate(0)], pairs, genes).to_csv(index=False).split() == [
        ",".join(COLUMNS)
    ]


def test_genes_that_string_lacks_are_named(indexed):
    info = "#string_protein_id\tpreferred_name\n1.A\tA\n1.B\tB2\n1.C\tC\n1.D\tD\n"
    index = indexed("protein1 protein2 combined_score\n1.A 1.C 950\n", info)
    with pytest.warns(NexonWarning, match="no protein called B1, so"):
        supported_pairs(GENES, index, "combined_score", 900)


def test_the_known_counts_on_the_r_package_s_fit(real_data, tmp_path, brca, brca_genes):
    files = (
        real_data / "mirror" / "string" / f"9606.protein.{kind}.v12.0.txt.gz" for kind in ("links", "info")
    )
    index_links(*files, tmp_path / "index")
    pairs = supported_pairs(brca_genes, tmp_path / "index", "combined_score", 900)
    assert pairs["support"].value_counts().to_dict() == {"shared_gene": 33, "validated": 872}
    table = validation_table([brca], pairs, brca_genes)
    assert table[["validated", "edges"]].to_numpy().tolist() == [[69, 510], [170, 1276], [93, 611]]
    assert set(table["background"]) == {872 / 8482}
    assert (table["edges"] + table["shared_gene"]).tolist() == [525, 1300, 625]
