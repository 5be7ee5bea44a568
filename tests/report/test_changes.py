"""The answer that opens the page, and how the tests for change bear on the rest of it."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from nexon.report.names import readable_names
from nexon.report.page.support import supports
from nexon.tables import read_table, write_table


@pytest.fixture(scope="module")
def estimate(make_estimate):
    """Among its edges that come and go is the pair that truly changes."""
    estimate = make_estimate()
    estimate.ppi[:, [0, 1], [1, 0]] = np.array([0.1, 0.1, 0.9])[:, None]
    return replace(estimate)


@pytest.fixture(scope="module")
def changing(estimate, make_results):
    return make_results(estimate, change=1.5)


def without_a_fit(results):
    kept = ("samples", "features", "measured", "notes", "change")
    return replace(
        results, paths={name: path for name, path in results.paths.items() if name.startswith(kept)}
    )


def test_the_page_opens_with_the_answer_with_or_without_a_fit(changing, make_page, visit):
    for results in (changing, without_a_fit(changing)):
        page = visit(make_page(results))
        answer = page.inner_text("#answer")
        assert answer.startswith(
            "The network changes with stage (p\u00a0=\u00a00.010). The change is led by PROT"
        )
        assert "the pair PROT0–PROT1" in answer
        assert page.locator("#explorer").count() == ("fit" in results)
        page.click("[data-table=changed_pairs] summary")
        assert page.inner_text("[data-table=changed_pairs] tbody tr").split()[:2] == ["PROT0", "PROT1"]
        assert "not tested for significance" not in page.inner_text("#methods-text")


def test_nothing_found_says_what_would_have_been(estimate, make_results, make_page, visit):
    results = make_results(estimate, change=0)
    page = visit(make_page(results))
    size = f"{results.changes.detectable_change:.2f}"
    assert page.inner_text("#answer").startswith("There is no evidence that the network changes with stage")
    assert re.search(
        f"A change of {size} in one correlation.*, from Stage I to Stage III", page.inner_text("#answer")
    )
    for finding in ("edges", "positive", "negative"):
        assert "support none of" in page.inner_text(f"#support-{finding}")
    assert "do not support the one gene set" in page.inner_text("#support-gsea")


def test_the_fit_s_changes_are_checked_against_the_tests(changing):
    adjacency = changing.estimate.adjacency
    moving = (adjacency.any(axis=0) & ~adjacency.all(axis=0)).sum() // 2
    support = supports(changing)["edges"]
    assert support.headline == f"The tests for change support 1 of the {moving} edges that come and go."
    assert support.detail.endswith("PROT0–PROT1.")


def test_the_explorer_shows_only_what_changes(changing, make_page, visit):
    page = visit(make_page(changing))
    page.select_option("[name=show]", "changing")
    drawn = (
        "document.getElementById('graph')._cyreg.cy.elements('edge, .changing').map((each) => each.classes())"
    )
    called = changing.changes.pairs.query("fdr <= 0.1"), changing.changes.features.query("fdr <= 0.1")
    classes = page.evaluate(drawn)
    assert len(classes) == sum(map(len, called))
    assert ["rises", "plain", "dashed"] in classes
    page.click("[data-table=changed_pairs] summary")
    page.click("[data-table=changed_pairs] tbody button")
    assert "Its correlation rises: gradual" in page.inner_text("#details")


def test_a_feature_that_the_fit_left_out_can_be_clicked(changing, make_page, visit, tmp_path):
    table = read_table(changing.paths["changed_features"])
    write_table(pd.concat([table, table[:1].assign(feature="OTHER", score=99)]), tmp_path / "features.tsv")
    page = visit(
        make_page(replace(changing, paths=changing.paths | {"changed_features": tmp_path / "features.tsv"}))
    )
    page.click("[data-table=changed_features] summary")
    page.click("[data-table=changed_features] tbody button")
    assert "Not among the features of the fit" in page.inner_text("#details")


def test_accessions_are_shown_under_their_genes(make_estimate, make_results, make_page, visit):
    names = ["P04637;Q9CWZ3-2", "OID01216", "10000-28", "P04637", "TP53", "AKTPS473"]
    genes = ["TP53", "IL6", "CRYBB2", "TP53", "TP53", "AKT1;AKT2"]
    assert readable_names(pd.DataFrame({"feature": names[::-1], "genes": genes[::-1]})) == {
        "P04637": "TP53 (P04637)",
        "P04637;Q9CWZ3-2": "TP53 (P04637;Q9CWZ3-2)",
        "OID01216": "IL6 (OID01216)",
        "10000-28": "CRYBB2 (10000-28)",
    }
    page = visit(make_page(make_results(make_estimate(names), change=1.5)))
    assert "GENE0 (P04637)–GENE1 (OID01216)" in page.inner_text("#answer")
