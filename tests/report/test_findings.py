"""What the pages say, which needs no browser."""

import html
import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nexon.report.page.findings import findings, tied_beyond, trend_verdict
from nexon.report.page.index import index_page
from nexon.report.words import level_titles, shorten
from nexon.tables import write_table


def said(results):
    return {
        finding.topic: f"{finding.headline} {finding.detail}"
        for finding in findings(results, {"gsea": {"fdr": 0.25}})
    }


def part(path, pattern):
    text = re.search(pattern, path.read_text(encoding="utf-8"), re.DOTALL)[1]
    return " ".join(html.unescape(re.sub("<[^>]+>", "", text)).split())


def methods(path):
    return part(path, 'id="methods-text">(.*?)</p>')


@pytest.fixture(scope="module")
def results(make_estimate, make_results):
    return make_results(make_estimate())


@pytest.mark.parametrize(
    ("p_value", "permutations", "words"),
    [
        (None, 0, ["was not tested", "changes: {permutations: 999}"]),
        (
            0.01,
            99,
            ["changes with stage more than chance", "the least that they can give", "subtype or batch"],
        ),
        (0.05, 99, ["more than chance", "p = 0.050 against 99 shuffles of the stages."]),
        (0.06, 99, ["does not show", "may be chance", "hint at a difference: connectivity (p = 0.040)"]),
        (0.1, 9, ["Too few shuffles"]),
    ],
)
def test_the_verdict_follows_the_primary_test_alone(
    make_estimate, make_results, p_value, permutations, words
):
    text = " ".join(trend_verdict(make_results(make_estimate(8), p_value=p_value, permutations=permutations)))
    assert [word for word in words if word not in text] == []


def test_samples_left_out_are_counted_with_their_reason(results):
    assert said(results)["Samples"] == (
        "210 samples and 24 features were analysed. Of the samples, 40 are in Stage I, "
        "70 in Stage II and 100 in Stage III. 3 samples were left out (stage IV is in no level). "
        "1 feature was left out (constant)."
    )


def test_edge_counts_carry_a_caution_only_where_sizes_differ(results, make_results):
    even = make_results(replace(results.estimate, sizes=np.array([50, 52, 55])))
    assert "Stage III has the most samples" in said(results)["Edges"]
    assert "most samples" not in said(even)["Edges"]


def test_a_set_at_the_bottom_of_a_ranking_is_not_sold_as_a_hit(results, make_results):
    low = make_results(results.estimate)
    low["gsea"]["nes"] *= -1
    assert "1 ranks high in β: First set (positive β)." in said(results)["Gene sets"]
    assert "assumes that genes are independent" in said(results)["Gene sets"]
    assert re.search("none ranks high .* 1 set passes .* only by ranking low", said(low)["Gene sets"])


def test_pairs_tied_with_a_subnetwork_are_counted(make_estimate, make_results):
    beta = np.zeros((24, 24))
    beta[np.triu_indices(24, 1)] = np.repeat([1, 0.96, 0.94, -1], [55, 7, 200, 14])
    tied = make_results(replace(make_estimate(), beta=beta + beta.T))
    assert (tied_beyond(tied, "positive"), tied_beyond(tied, "negative")) == (12, 0)


def test_methods_tell_of_raised_spikes(make_estimate, make_results, make_page):
    usual, raised = (
        methods(make_page(make_results(replace(make_estimate(), spike=np.full(3, 0.063246 * factor)))))
        for factor in (1, 1.3)
    )
    assert "raised" not in usual
    assert re.search(r"\(0.0632, 0.0632 and 0.0632\) minimised.* common factor, to 0.0822,", raised)


def test_methods_follow_the_settings(results, make_page):
    usual = methods(make_page(results))
    changed = methods(
        make_page(
            results,
            model={"start": "authors", "slab": 50},
            tuning={"gamma": 0.25},
            string={"threshold": 0.7, "channel": "experimental"},
            gsea={"gene_sets": ["data/mine.gmt"]},
        )
    )
    for before, after in [
        ("ridge estimate", "authors' R package"),
        ("ν₁ = 100", "ν₁ = 50"),
        ("γ = 0.5", "γ = 0.25"),
        ("combined score of at least 900", "experimental score of at least 700"),
        ("WikiPathways_2024_Human, as served by Enrichr", "mine.gmt were tested"),
    ]:
        assert (before in usual, after in usual, before in changed, after in changed) == (
            True,
            False,
            False,
            True,
        )


def test_the_page_has_the_cautions_on_top_and_the_preparation_in_its_methods(
    make_estimate, make_results, make_page, visit, tmp_path
):
    tables = {
        "cautions": pd.DataFrame({"message": ["S1 dominates. Set `subset`."]}),
        "preparation": pd.DataFrame(
            {"step": ["log", "scaling"], "choice": ["Logs were taken.", "So was z."]}
        ),
    }
    for name, table in tables.items():
        write_table(table, tmp_path / name)
    results = make_results(make_estimate())
    page = visit(
        make_page(replace(results, paths=results.paths | {name: tmp_path / name for name in tables}))
    )
    assert page.inner_text("header #cautions li") == "S1 dominates. Set subset."
    assert "Logs were taken. So was z." in page.inner_text("#methods-text")


@pytest.mark.parametrize(("gap", "words"), [(0.001, "No method that was tried"), (0.05, "Ledoit-Wolf")])
def test_the_fit_is_behind_in_prediction_only_if_clearly_so(
    make_estimate, make_results, make_page, visit, tmp_path, gap, words
):
    table = pd.DataFrame({"method": ["ledoit_wolf", "vbecm"], "level": "", "unexplained_gap": [0, gap]})
    table = table.assign(
        unexplained=0.4 + table["unexplained_gap"], unexplained_gap_se=0.002, log_likelihood=-1
    )
    write_table(table, tmp_path / "prediction.tsv")
    results = make_results(make_estimate())
    page = visit(
        make_page(replace(results, paths=results.paths | {"prediction": tmp_path / "prediction.tsv"}))
    )
    assert words in page.inner_text("#finding-prediction")
    assert "One network for all stages predicts as well" in page.inner_text("#finding-prediction")
    assert page.locator("#held-out tbody tr").count() == 2


def test_a_page_lists_the_works_that_it_cites_and_no_others(make_estimate, make_results, make_page):
    page = make_page(make_results(make_estimate(gibbs=True), terms=(), p_value=0.5))
    cited = set(re.findall(r"\((\w+)(?: et al\.| and \w+ \d{4}| \d{4})", methods(page))) - {"seed"}
    assert cited == {"Feest", "Wang", "Phipson", "Mölder"}
    references = page.read_text(encoding="utf-8").partition('class="references"')[2].partition("</ol>")[0]
    assert set(re.findall(r"<li>(\w+)", references)) == cited


def test_the_index_matches_features_by_gene(make_estimate, make_results):
    def cohort(names, edges):
        estimate = make_estimate(names, levels=["a", "b"])
        ppi = np.zeros_like(estimate.ppi)
        for level, one, other in edges:
            ppi[level, one, other] = ppi[level, other, one] = 1
        return make_results(replace(estimate, ppi=ppi, precision=np.eye(len(names)) + 0.1 * ppi))

    # A feature's gene is GENE and its position.
    page = index_page(
        {
            "one": cohort(list("ABCDE"), [(0, 0, 1), (1, 0, 1), (0, 2, 3), (0, 0, 4)]),
            "two": cohort(list("wxyz"), [(1, 0, 1), (0, 1, 2), (1, 2, 3)]),
            "three": cohort(list("pqr"), [(0, 0, 2)]),
        }
    )
    tables = json.loads(re.search('id="data">(.*?)</script>', page)[1])["tables"]
    assert tables["edges"]["rows"] == [
        ["GENE0", "GENE1", 2, "a, b", "b", "no"],
        ["GENE2", "GENE3", 2, "a", "b", "not measured"],
    ]
    assert [row[:2] for row in tables["gene_sets"]["rows"]] == [["First set", 3]]
    # Among 4 genes, and so 6 pairs, chance would share 2 * 3 / 6 edges.
    overlap = re.findall('number">(.*?)<', re.search("one and two</th>(.*?)</tr>", page, re.DOTALL)[1])
    assert overlap[:4] == ["4", "2 and 3", "2", "1"]


@given(st.text(), st.integers(6, 40))
def test_a_shortened_name_is_one_line_within_its_length(name, length):
    short = shorten(name, length)
    assert len(short) <= length
    assert len(short.splitlines()) <= 1


def test_levels_get_their_noun_only_if_all_are_short():
    assert level_titles(["II", 2.0, "low"], "stage") == ["Stage II", "Stage 2", "Stage low"]
    assert level_titles(["<50", "50 to <70"]) == ["<50", "50 to <70"]
    assert level_titles(["stage1", "stage2"], "stage") == ["stage1", "stage2"]


def test_the_papers_claims_come_with_their_verdicts(results, make_page, tmp_path):
    claims = {
        "claim": ["A", "B"],
        "paper": "131",
        "here": ["131", "7"],
        "verdict": ["holds", "does not hold"],
    }
    write_table(pd.DataFrame(claims | {"evidence": ["", "Stable."]}), tmp_path / "claims.tsv")
    page = make_page(replace(results, paths={**results.paths, "claims": tmp_path / "claims.tsv"}))
    assert part(page, 'id="claims".*?<tbody>(.*?)</tbody>') == "A holds 131 131 B does not hold 131 7Stable."
    assert 'id="claims"' not in make_page(results).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "short"),
    [
        ("AKT1 AKT2 AKT3|Akt_pS473", "Akt_pS473"),
        ("TP53|p53", "TP53|p53"),
        ("LOC100128288|100128288", "LOC100128…8288"),
    ],
)
def test_a_long_name_keeps_its_antibody(name, short):
    assert shorten(name, 14) == short
