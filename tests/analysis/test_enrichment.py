import gzip
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nexon.analysis.enrichment import COLUMNS, Gsea, enrichment_table, warn_if_nothing_changes
from nexon.analysis.gene_scores import first_genes, gene_scores, measured_sets
from nexon.errors import InputError, NexonWarning, SkippedWarning
from nexon.formats.gmt import read_gene_sets
from nexon.storage import read_fit

GMT = "Süß, 1\t\tTP53\tNA\t007\t\nB\tabout B\tAKT1,1.0\tAKT2,0.5\tAKT1,1.0\n"
NAMES = [f"Gene{i:02d}" for i in range(60)]
GENES = {name: [name] for name in NAMES}
QUICK = Gsea(permutations=200)


def read(tmp_path, *contents):
    paths = [tmp_path / f"{number}.gmt" for number in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_gene_sets(paths)


@pytest.mark.parametrize(
    "content",
    [
        GMT,
        GMT + GMT,
        gzip.compress(GMT.encode("cp1252")),
        GMT.replace("\n", "\r\n").encode("utf-16"),
        "My own gene sets\n# name\tabout\tgenes\n\n" + GMT.replace("\t", " \t") + "\t\t\nempty\tabout\n",
        GMT.replace("Süß, 1", '"Süß,\xa01"').replace("AKT2,0.5", '"AKT2,0.5"'),
    ],
    ids=range(6),
)
def test_gmt_files_however_they_were_saved(tmp_path, content):
    assert read(tmp_path, content) == {"Süß, 1": ["007", "NA", "TP53"], "B": ["AKT1", "AKT2"]}


def test_different_sets_of_one_name_are_both_kept(tmp_path):
    assert read(tmp_path, "A\t\tX\n", "A\t\tY\n") == {"A": ["X"], "A (2)": ["Y"]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no gene sets"),
        ("A,about,X,Y\n", "separated by tabs"),
        ("set\tgene\nA\tX\n", "holds no gene sets"),
        (GMT + "C about X Y\n", "line 3: it has no tabs"),
        (GMT + "\tabout\tX\n", "line 3: the set has no name"),
    ],
)
def test_a_bad_gmt_file(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_the_real_library_has_the_paper_s_sets(real_data, brca_genes):
    sets = read_gene_sets([real_data / "mirror" / "gene_sets" / "WikiPathways_2024_Human.gmt"])
    tested = {term.split()[-1] for term in measured_sets(sets, first_genes(brca_genes), 5, 500)}
    assert {"WP1772", "WP231", "WP2516"} <= tested


@given(st.lists(st.lists(st.sampled_from("ABCD"), max_size=2), min_size=2, max_size=8).filter(any))
def test_scores_follow_their_definition(symmetric, genes):
    beta = symmetric(np.random.default_rng(0).normal(size=(len(genes), len(genes))))
    measured = first_genes(dict(enumerate(genes)))
    assert measured.names == sorted({own[0] for own in genes if own})
    for sign, scores in zip((1, -1), gene_scores(beta + np.eye(len(genes)), measured), strict=True):
        sums = [sum(abs(b) for b in row if b * sign > 0) for row in beta]
        means = [
            np.mean([s for s, own in zip(sums, genes, strict=True) if own[:1] == [g]]) for g in measured.names
        ]
        assert scores == pytest.approx(means)


def test_only_sets_of_a_testable_size_are_kept():
    genes = first_genes({"1": ["a", "X"], "2": ["B"], "3": ["C"], "4": ["D"]})
    sets = {"small": "AX", "two": "AAbZ", "three": "ABC", "all": "ABCD"}
    assert {term: own.tolist() for term, own in measured_sets(sets, genes, 2, 2).items()} == {"two": [0, 1]}
    assert list(measured_sets(sets, genes, 2, 500)) == ["three", "two"]


@pytest.fixture(scope="module")
def decoys():
    generator = np.random.default_rng(0)
    return {f"random {i}": generator.choice(NAMES, 8, replace=False).tolist() for i in range(20)}


def test_each_planted_set_is_found_in_its_own_direction(symmetric, decoys):
    beta = np.random.default_rng(1).normal(size=(60, 60))
    beta[:8, :8] += 5
    beta[8:16, 8:16] -= 5
    sets = decoys | {"up__a;b": [name.upper() for name in NAMES[:8]], "down": [*NAMES[8:16], "OTHER"]}
    table = enrichment_table(symmetric(beta), GENES, sets, QUICK)
    assert len(table) == 2 * len(sets)
    best = table.groupby("direction", sort=False).first()
    assert best[["term", "enriched", "size"]].to_numpy().tolist() == [["up__a;b", True, 8], ["down", True, 8]]
    assert best["p_value"].tolist() == (1 / best["null_sets"]).tolist()
    assert sorted(best.loc["negative", "leading_genes"].split(";")) == NAMES[8:16]
    assert best.loc["negative", "genes"] == ";".join(NAMES[8:16])
    assert table["enriched"].tolist() == [row.p_value < 0.05 and row.fdr < 0.25 for row in table.itertuples()]

    backwards = dict(reversed(GENES.items())), dict(reversed(sets.items()))
    assert enrichment_table(symmetric(beta)[::-1, ::-1], *backwards, QUICK, threads=2).equals(table)


def test_a_p_value_is_no_smaller_than_the_random_sets_of_its_sign_allow():
    # Scores that fall steeply make nearly every large random set positive.
    names = [f"G{i}" for i in range(100)]
    weight = 0.93 ** np.arange(100)
    beta, genes = np.outer(weight, weight), {name: [name] for name in names}
    sets = {"bottom": names[-50:], "fewer": names[-25:], "middling": names[10::7]}
    with pytest.warns(NexonWarning, match="negative ranking has no GSEA"):
        tables = [enrichment_table(beta, genes, sets, Gsea(permutations=100, seed=seed)) for seed in range(6)]
    table = pd.concat(tables)
    counts = table["p_value"] * table["null_sets"]
    compared = table["null_sets"] > 0
    # gseapy's own p-values are whole multiples of one over our count.
    assert counts[compared].to_numpy() == pytest.approx(counts[compared].round().clip(lower=1).to_numpy())
    assert not table.query("term == 'bottom'")["enriched"].any()
    assert table[~compared][["p_value", "fdr"]].drop_duplicates().to_numpy().tolist() == [[1, 1]]
    assert table["nes"].isna().tolist() == (~compared).tolist()


def test_tied_genes_are_not_enriched_by_the_alphabet(symmetric, decoys, capfd):
    beta = np.ones((60, 60))
    beta[30, 31] = 1.01
    with pytest.warns(NexonWarning) as caught:
        table = enrichment_table(symmetric(beta), GENES, decoys | {"first": NAMES[:10]}, QUICK)
    assert [str(warning.message) for warning in caught] == [
        "The positive ranking is largely arbitrary, and so is its GSEA: 58 of 60 genes have the same score.",
        "The negative ranking has no GSEA: 60 of 60 genes have the same score.",
    ]
    assert table.query("term == 'first'")["enriched"].tolist() == [False]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("genes", "sets", "reason"),
    [
        ({name: [] for name in NAMES}, {"a": NAMES[:9]}, "no feature maps to a gene"),
        (GENES, {}, "`gsea.gene_sets` is empty"),
        (GENES, {"a": NAMES[:4]}, "Lower `gsea.min_size`"),
        (GENES, {"a": NAMES[:9]}, "no ranking to test"),
    ],
)
def test_a_skip_gives_its_reason_and_a_header(genes, sets, reason):
    with pytest.warns(SkippedWarning, match=reason):
        table = enrichment_table(np.full((60, 60), -0.1), genes, sets, QUICK)
    assert (len(table), tuple(table)) == (0, COLUMNS)


def test_a_sampler_that_finds_no_change_warns_of_the_ranking(pytestconfig, recwarn):
    fit = read_fit(pytestconfig.rootpath / "tests/fixtures/fit_format1_gibbs.npz")
    for chance in (0.1, 0.4):
        each = np.full_like(fit.beta, chance)
        warn_if_nothing_changes(replace(fit, posterior=replace(fit.posterior, gain=each, loss=each)))
    (warning,) = recwarn
    assert "highest probability is 0.20" in str(warning.message)
