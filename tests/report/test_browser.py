"""The pages in Chromium. The `visit` fixture also fails on any console message or network request."""

import re

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from nexon.report.page.index import index_page
from nexon.tables import read_table

expect = pytest.importorskip("playwright.sync_api").expect

PAIR = ["feature1", "feature2"]
CY = "document.getElementById('graph')._cyreg.cy"
MARKUP = [
    "</script><script>document.title = 'run'</script>",
    "<img src=x onerror=alert(1)>",
    '<!-- &amp; "q"',
    "=1+1",
    "__proto__",
]


@pytest.fixture(scope="module")
def results(make_estimate, make_results):
    return make_results(make_estimate(gibbs=True), p_value=0.3)


@pytest.fixture(scope="module")
def report(results, make_page):
    return make_page(results)


@pytest.fixture
def page(visit, report):
    return visit(report)


def drawn(page, results, selector="edge"):
    ends = page.evaluate(f"{CY}.$('{selector}').map(edge => [edge.data('source'), edge.data('target')])")
    return {tuple(results.estimate.features[int(end[1:])] for end in pair) for pair in ends}


def lit(page, results):
    return {
        results.estimate.features[int(id[1:])] for id in page.evaluate(f"{CY}.$('node.lit').map(n => n.id())")
    }


def pairs(table):
    return set(table[PAIR].itertuples(index=False, name=None))


def cells(page, selector):
    return page.locator(f"{selector} tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(c => c.innerText))"
    )


def numbers(text):
    return [
        float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", text.replace("−", "-").replace(",", ""))
    ]


def downloaded(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.path()


def open_table(page, name):
    table = page.locator(f"[data-table={name}]")
    table.evaluate("table => table.open = true")
    table.locator("tbody tr").first.wait_for()
    return table


def test_the_numbers_on_the_page_are_those_of_the_tables(page, results):
    def headline(name):
        return numbers(page.inner_text(f"#finding-{name} strong"))

    joint = results["string"].query("method != 'ssl'")
    assert headline("samples") == [results["samples"]["used"].sum(), results["features"]["used"].sum()]
    assert headline("networks") == results["edges"].groupby("level").size().tolist()
    assert headline("stability") == [
        (results["edge_stability"]["frequency"] >= 0.8).sum(),
        len(results["edges"]),
        80,
        20,
    ]
    shares = [joint["validated"].sum() / joint["edges"].sum(), joint["background"].iloc[0]]
    assert headline("string") == pytest.approx(100 * np.array(shares), abs=0.05)
    assert [numbers(row[-1])[0] for row in cells(page, "#trend-test")] == results["trend_test"][
        "p_value"
    ].tolist()
    assert {row[0]: int(row[1]) for row in cells(page, "#details")} == dict(
        results["hubs"].query("level == 'I' and hub")[["feature", "degree"]].to_numpy()
    )
    assert "A level is <b>small</b>; see levels." in page.inner_text("#warnings")


def test_stepping_through_the_levels_changes_the_edges_and_moves_nothing(visit, report, results):
    page = visit(report, motion="no-preference")
    places = f"{CY}.nodes().map(node => node.renderedPosition())"
    start = page.evaluate(places)
    by_level = {level: pairs(rows) for level, rows in results["edges"].groupby("level")}
    page.evaluate(
        "new MutationObserver(() => window.faded = true).observe(graph.parentNode, {childList: true})"
    )
    for level, edges in by_level.items():
        page.get_by_role("radio", name=level, exact=True).check()
        assert drawn(page, results) == edges
        assert page.inner_text("#status") == f"Stage {level}: {len(edges)} edges"
    assert page.evaluate(places) == start
    assert page.evaluate("window.faded")
    expect(page.locator(".fading")).to_have_count(0)
    page.select_option("[name=colour]", "change")
    assert drawn(page, results, "edge.gained") == by_level["III"] - by_level["II"]
    assert drawn(page, results, "edge.lost") == by_level["II"] - by_level["III"]


def test_each_filter_keeps_the_edges_that_the_tables_say(page, results):
    edges = results["edges"].merge(results["edge_stability"]).merge(results["string_pairs"], how="left")
    edges = edges.query("level == 'I'")

    def check(kept):
        assert 0 < len(kept) < len(edges)
        expect(page.locator("#status")).to_have_text(f"Stage I: {len(kept)} of {len(edges)} edges")
        assert drawn(page, results) == pairs(kept)

    for name, value, column in [
        ("probability", 0.8, "ppi"),
        ("strength", 0.3, "partial_correlation"),
        ("stability", 0.6, "frequency"),
    ]:
        page.fill(f"[name={name}]", str(value))
        check(edges[edges[column].abs() >= value])
        page.press(f"[name={name}]", "Home")
    for support in ("validated", "none"):
        page.select_option("[name=support]", support)
        check(edges[edges["support"].fillna("none") == support])


def test_search_finds_proteins_and_genes(page, results):
    for query, title, found in [
        ("prot1", "PROT1", {"PROT1"}),
        ("Gene-7", "PROT7", {"PROT7"}),
        ("ot2", "“ot2”", {"PROT2", "PROT20", "PROT21", "PROT22", "PROT23"}),
        ("TP53", "“TP53”", set()),
    ]:
        page.fill("[name=search]", query)
        expect(page.locator("#details h3")).to_have_text(title)
        assert lit(page, results) == found
    assert "No feature or gene matches" in page.inner_text("#details")


def test_clicking_an_edge_gives_its_correlation_and_interval_by_level(page, results):
    page.locator("#graph").scroll_into_view_if_needed()
    # The strongest edge alone, so that the click cannot land on a neighbour.
    page.press("[name=strength]", "End")
    strongest = results["edges"].loc[results["edges"]["partial_correlation"].abs().idxmax()]
    page.get_by_role("radio", name=strongest["level"], exact=True).check()
    expect(page.locator("#status")).to_contain_text(" of ")
    page.locator("#graph").click(position=page.evaluate(f"{CY}.edges().last().renderedMidpoint()"))
    expect(page.locator("#details h3")).to_have_text(f"{strongest['feature1']} – {strongest['feature2']}")
    row = results["beta"].set_index(PAIR).loc[tuple(strongest[PAIR])]
    for (level, correlation, edge, _), mark in zip(cells(page, "#details"), row["pattern"], strict=True):
        mean = row[f"partial_correlation_{level}"]
        assert numbers(correlation) == pytest.approx([mean, mean - 0.1, mean + 0.05], abs=0.0051)
        assert edge.startswith("yes" if mark == "1" else "no")


def test_a_gene_set_lights_its_members(page, results):
    page.locator("[data-table=gsea]").get_by_role("button", name="Second set").first.click()
    members = {f"PROT{index}" for index in range(1, 6)}
    assert lit(page, results) == members
    assert drawn(page, results, "edge.lit") == {
        pair for pair in pairs(results["edges"].query("level == 'I'")) if members.issuperset(pair)
    }
    expect(page.locator("#graph")).to_be_in_viewport()
    page.select_option("[name=geneSet]", label="First set")
    assert lit(page, results) == {f"PROT{index}" for index in range(5)}


def test_the_view_saves_as_an_image(page):
    with Image.open(downloaded(page, page.locator("#save"))) as image:
        red, _, blue = np.asarray(image.convert("RGB"), dtype=int).T
    assert image.width > 2000
    assert min((red - blue > 60).sum(), (blue - red > 60).sum()) > 1000


def test_tables_sort_filter_page_and_download(page, results):
    table, edges = open_table(page, "edges"), results["edges"]
    pd.testing.assert_frame_equal(read_table(downloaded(page, table.locator(".download"))), edges)
    table.locator(".next").click()
    assert [row[:3] for row in cells(page, "[data-table=edges]")] == edges[15:30][
        ["level", *PAIR]
    ].to_numpy().tolist()
    table.get_by_role("button", name="partial correlation").dblclick()
    shown = [numbers(row[4])[0] for row in cells(page, "[data-table=edges]")]
    assert shown == pytest.approx(edges["partial_correlation"].nlargest(15).tolist(), abs=0.0005)
    table.locator(".filter").fill("iii prot2")
    kept = edges[(edges["level"] == "III") & (edges["feature1"] + edges["feature2"]).str.contains("PROT2")]
    kept = kept.sort_values("partial_correlation", ascending=False, ignore_index=True)
    pd.testing.assert_frame_equal(read_table(downloaded(page, table.locator(".download"))), kept)


def test_the_keyboard_alone_reaches_a_level_a_feature_and_an_edge(page, results):
    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab does not reach {selector}")

    tab_to("[name=level]")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#status")).to_contain_text("Stage II:")
    tab_to("#graph")
    zoom = page.evaluate(f"{CY}.zoom()")
    page.keyboard.press("+")
    assert page.evaluate(f"{CY}.zoom()") > zoom
    for features in (1, 2):
        tab_to("#details td button")
        page.keyboard.press("Enter")
        assert len(lit(page, results)) == features
    page.keyboard.press("Escape")
    assert lit(page, results) == set()


def test_names_made_of_markup_stay_text_and_fit_a_phone(visit, make_estimate, make_results, make_page):
    estimate = make_estimate([*MARKUP, *"ABCDE"], MARKUP[:3], degree=20)
    results = make_results(estimate, terms=MARKUP, p_value=0.5, covariate=MARKUP[1], simulated=True)
    path = make_page(results)
    page = visit(path, width=360)
    page.locator("details").evaluate_all("all => all.forEach(details => details.open = true)")
    features = open_table(page, "features")
    assert [row[0] for row in cells(page, "[data-table=features]")][:5] == MARKUP
    assert (
        downloaded(page, features.locator(".download")).read_bytes() == results.paths["features"].read_bytes()
    )
    page.locator("[data-table=gsea] td button").first.click()
    assert page.text_content("#details h3") == MARKUP[0]
    page.locator("#details").get_by_role("button", name=MARKUP[1]).click()
    assert [row[0] for row in cells(page, "#details")][:3] == MARKUP[:3]
    assert MARKUP[0] in page.inner_text("#finding-networks")
    assert page.title().startswith(f"mine: networks by {MARKUP[1]} (simulated data)")
    assert (page.locator("script").count(), page.locator("img[src=x]").count()) == (3, 0)
    assert page.evaluate("document.documentElement.scrollWidth") == 360

    path.with_name("index.html").write_text(index_page({"one": results, "two": results}), encoding="utf-8")
    page = visit(path.with_name("index.html"), width=360)
    assert cells(page, "[data-table=gene_sets]")[0][:2] == [MARKUP[0], "2"]
    assert page.get_by_role("link", name="two").get_attribute("href") == "two/report.html"
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_print_has_the_figures_and_no_controls(page):
    page.set_viewport_size({"width": 680, "height": 1000})
    page.emulate_media(media="print")
    assert page.locator("nav:visible, input:visible, select:visible, .tools button:visible").count() == 0
    assert page.locator("figure:visible").count() == 15
    assert page.evaluate("document.documentElement.scrollWidth") == 680


def test_with_nothing_found_each_skipped_step_says_why(visit, make_estimate, make_results, make_page):
    page = visit(make_page(make_results(make_estimate(features=2, degree=0), terms=())))
    reasons = {
        "string": "No genes for string.",
        "enrichment": "No genes for gsea.",
        "chance": "permutations: 199",
        "stability": "resamples: 100",
    }
    for section, reason in reasons.items():
        assert reason in page.inner_text(f"#{section} .skipped")
    assert page.inner_text("#status") == "Stage I: 0 edges"
    assert page.locator("#controls label > :disabled").count() == 4


@pytest.mark.slow
def test_1310_features_can_be_explored_and_their_labels_keep_apart(
    visit, make_estimate, make_results, make_page
):
    results = make_results(make_estimate(1310, ["I", "II"], degree=6), terms=())
    page = visit(make_page(results))
    page.get_by_role("radio", name="II", exact=True).check()
    assert page.evaluate(f"{CY}.edges().length") == results.edge_counts[1] > 3000
    boxes = np.array(
        page.evaluate(
            f"{CY}.$('node[?label]')"
            ".map(node => node.renderedBoundingBox({includeNodes: false, includeOverlays: false}))"
            ".map(box => [box.x1, box.y1, box.x2, box.y2])"
        )
    )
    assert len(boxes) > 20
    starts_before_end = (boxes[:, None, :2] < boxes[:, 2:]).all(axis=2)
    np.testing.assert_array_equal(starts_before_end & starts_before_end.T, np.eye(len(boxes), dtype=bool))
    page.fill("[name=search]", "prot1309")
    expect(page.locator("#details h3")).to_have_text("PROT1309")
    assert open_table(page, "edges").locator("tbody tr").count() == 15
