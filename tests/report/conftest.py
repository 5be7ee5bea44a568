"""Made-up result folders, and a browser to open their pages in."""

import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from nexon.analysis import enrichment, validation
from nexon.analysis.edges import beta_table, edge_table, subnetwork_table
from nexon.analysis.hubs import hub_table
from nexon.changes.find import find_changes
from nexon.changes.gene_sets import sets_of_genes
from nexon.changes.measurements import Measurements
from nexon.cohort.cohort import Cohort, write_cohort
from nexon.model.estimate import Estimate, Posterior, partial_correlation
from nexon.report.figures.layout import shared_layout
from nexon.report.page.cohort import cohort_page
from nexon.report.results import Results
from nexon.storage import write_fit
from nexon.tables import write_table
from nexon.workflow.config import load_schema, resolve

WORKFLOW = Path(__file__).resolve().parents[2] / "workflow"
PAIR = ["feature1", "feature2"]


def _estimate(features=24, levels=("I", "II", "III"), degree=4, gibbs=False, seed=0):
    names = [f"PROT{index}" for index in range(features)] if isinstance(features, int) else list(features)
    rng, size, count = np.random.default_rng(seed), len(names), len(levels)

    def symmetric(values):
        upper = np.triu(values, 1)
        return upper + upper.swapaxes(-1, -2)

    possible = rng.random((size, size)) < 1.6 * degree / size
    edges = symmetric(possible & (rng.random((count, size, size)) < 0.6))
    precision = np.eye(size) + edges * symmetric(
        rng.choice([-1, 1], (size, size)) * rng.uniform(0.05, 0.4, edges.shape)
    )
    ppi = np.where(
        edges, symmetric(rng.uniform(0.55, 1, edges.shape)), symmetric(rng.uniform(0, 0.4, edges.shape))
    )
    covariate = np.arange(1.0, count + 1)
    beta = np.tensordot(covariate - covariate.mean(), edges, 1) * (
        1 + symmetric(rng.random((size, size))) / 50
    )
    estimate = Estimate(
        *("vbecm", list(levels), names, covariate, 40 + 30 * np.arange(count), precision, ppi),
        *(beta, np.zeros_like(beta), np.full(count, 0.05), True, 1000 - 500 * 0.6 ** np.arange(25)),
    )
    if not gibbs:
        return estimate
    mean = partial_correlation(precision)
    traces = (["edges", "slab", "sharing"], rng.normal(size=(2, 50, 3)))
    scores = (np.array([1.01, np.nan, 1.2]), np.array([400, np.nan, 30]))
    posterior = Posterior(mean, mean - 0.1, mean + 0.05, ppi[-1], ppi[0], *traces, *scores)
    return replace(estimate, method="gibbs", elbo=np.empty(0), posterior=posterior)


def _annotation(estimate, beta, genes, terms, rng):
    """STRING and GSEA tables, with the header only where there are no genes."""
    known = beta[PAIR].sample(frac=0.2 if terms else 0, random_state=0)
    known["support"] = rng.choice(["validated", "shared_gene"], len(known), p=[0.8, 0.2])
    ssl = replace(estimate, method="ssl", threshold=0.7)
    sets = []
    for direction in ("positive", "negative"):
        for index, term in enumerate(terms):
            members = ";".join(f"GENE{gene}" for gene in range(index, index + 5))
            enriched = index == 0 and direction == "positive"
            scores = (2.1, 0.001, 0.01) if enriched else (rng.normal(), 0.4, 0.9)
            sets.append((direction, term, *scores, enriched, members, 5, members, 500))
    return {
        "string_pairs": known,
        "string": validation.validation_table([estimate, ssl], known, genes),
        "gsea": pd.DataFrame(sets, columns=enrichment.COLUMNS),
    }


def _robustness(tables, rng, p_value, permutations):
    def tested(table):
        return table.assign(
            trend=rng.normal(size=len(table)), p_value=rng.uniform(0.01, 1, len(table)), fdr=0.8
        )

    def returning(table):
        return table.assign(frequency=rng.integers(0, 21, len(table)) / 20)

    statistics, levels = ["edge_trend", "connectivity"], tables["hubs"]["level"].unique()
    return {
        "trend_test": pd.DataFrame(
            {"statistic": statistics, "observed": [1.5, -0.2], "p_value": [p_value, 0.04]}
        ).assign(permutations=permutations, description="What it measures."),
        "trend_null": pd.DataFrame(rng.normal(size=(permutations, 2)), columns=statistics),
        "pair_trends": tested(tables["beta"][PAIR]),
        "feature_trends": tested(tables["features"].query("used")[["feature"]]),
        "gene_set_trends": tested(tables["gsea"][["direction", "term"]].assign(score=0.1)),
        "edge_stability": returning(tables["edges"][["level", *PAIR]].assign(in_fit=True)),
        "hub_stability": returning(tables["hubs"][["level", "feature"]].assign(in_fit=tables["hubs"]["hub"])),
        "beta_stability": returning(tables["beta"][[*PAIR, "beta"]]),
        "resample_edges": pd.DataFrame(
            [(draw, level, 30, 10 + draw) for draw in range(20) for level in levels],
            columns=["resample", "level", "samples", "edges"],
        ),
    }


def _changes(folder, estimate, terms, change):
    """Real tests, on samples in which the first two features' correlation runs from -`change` to `change`."""
    rng, level = np.random.default_rng(2), np.repeat(range(len(estimate.levels)), estimate.sizes)
    values = rng.normal(size=(len(level), len(estimate.features)))
    values[:, 1] += change * (2 * level / level.max() - 1) * values[:, 0]
    cohort = Cohort(
        *(values, np.zeros(values.shape, bool), level, list(estimate.levels), estimate.covariate),
        *([f"S{index}" for index in range(len(level))], estimate.features),
    )
    write_cohort(cohort, folder / "measured.npz")
    genes = [[f"GENE{index}"] for index in range(len(estimate.features))]
    sets = sets_of_genes({term: np.ravel(genes[at : at + 5]) for at, term in enumerate(terms)}, genes, 3, 9)
    found = find_changes(Measurements.of(cohort), 99, gene_sets=sets)
    names = ("changes", "changed_features", "changed_pairs", "changed_gene_sets")
    return dict(zip(names, vars(found).values(), strict=True))


def _results(
    folder,
    estimate,
    terms=("First set", "Second set"),
    p_value=None,
    permutations=99,
    change=None,
    **labelling,
):
    """Write every table. With no `terms` there are no genes; with no `p_value`, no robustness tables; and
    with no `change`, no tests for change."""
    rng = np.random.default_rng(1)
    genes = {name: [f"GENE{index}"] if terms else [] for index, name in enumerate(estimate.features)}
    levels = np.repeat(estimate.levels, estimate.sizes).tolist()
    # For a large cohort, the layout and the table of all pairs would take most of the tests' time.
    large = len(genes) > 200
    x, y = rng.uniform(-1, 1, (2, len(genes))) if large else shared_layout(estimate).T
    beta = beta_table(estimate, np.nonzero(np.triu(estimate.adjacency.any(axis=0))) if large else None)
    tuning = [
        (level, spike, 90 - 9 * step, np.nan if step == 0 else 900 + (step - 4) ** 2, step == 4)
        for level in estimate.levels
        for step, spike in enumerate(np.geomspace(0.02, 0.2, 9))
    ]
    notes = {"prepare": ("warning", "A level is <b>small</b>; see `levels`.")}
    notes |= {} if terms else {step: ("skipped", f"No genes for {step}.") for step in ("string", "gsea")}
    tables = {
        "samples": pd.DataFrame(
            [(f"S{index}", level, True, "") for index, level in enumerate(levels)]
            + [(f"X{index}", "", False, "stage IV is in no level") for index in range(3)],
            columns=["sample", "level", "used", "reason"],
        ),
        "features": pd.DataFrame(
            [(name, ";".join(own), True, "") for name, own in genes.items()]
            + [("FLAT", "", False, "constant")],
            columns=["feature", "genes", "used", "reason"],
        ),
        "tuning": pd.DataFrame(tuning, columns=["level", "spike", "edges", "bic", "selected"]).assign(
            status="fitted"
        ),
        "edges": edge_table(estimate),
        "beta": beta,
        "subnetworks": subnetwork_table(estimate, 50),
        "hubs": hub_table(estimate),
        "layout": pd.DataFrame({"feature": estimate.features, "x": x, "y": y}),
        **_annotation(estimate, beta, genes, terms, rng),
    }
    if p_value is not None:
        tables |= _robustness(tables, rng, p_value, permutations)
    if change is not None:
        tables |= _changes(folder, estimate, terms, change)
    paths = {name: folder / f"{name}.tsv" for name in tables}
    for name, table in tables.items():
        write_table(table, paths[name])
    write_fit(estimate, folder / "fit.npz")
    paths |= {} if change is None else {"measured": folder / "measured.npz"}
    paths |= {"fit": folder / "fit.npz", "notes": [folder / "notes" / f"{step}.tsv" for step in notes]}
    for path, note in zip(paths["notes"], notes.values(), strict=True):
        write_table(pd.DataFrame([("some_rule", *note)], columns=["step", "kind", "message"]), path)
    return Results(paths, **{"covariate": "stage"} | labelling)


def _page(results, **settings):
    """Write report.html beside the tables. One blank picture stands for each figure."""
    folder = results.paths["samples"].parent
    cohort = {"name": "mine", "expression": "x.csv", "samples": "s.csv", "covariate": results.covariate}
    cohort |= {"levels": list(results.titles)}
    cohort |= {"model": {"method": results.estimate.method}} if "fit" in results else {}
    if "trend_test" in results:
        cohort["robustness"] = {"permutations": len(results["trend_null"]), "resamples": 20}
    schema = load_schema(WORKFLOW / "schemas" / "config.schema.yaml")
    provenance = {
        "config": resolve({"cohorts": [cohort | settings]}, schema)["cohorts"][0],
        "inputs": [{"role": "expression", "source": "x.csv", "sha256": "ab" * 32}],
        **{"seeds": {"gsea": 0}, "versions": {"numpy": "2.0"}, "commit": None},
    }
    Image.new("RGB", (2160, 30), "white").save(folder / "blank.png", dpi=(300, 300))
    captions = {path.stem: "How to read it.\n\nIts limit." for path in (WORKFLOW / "report").glob("*.rst")}
    text = cohort_page(results, provenance, dict.fromkeys(captions, folder / "blank.png"), captions)
    (folder / "report.html").write_text(text, encoding="utf-8")
    return folder / "report.html"


@pytest.fixture(scope="session")
def make_estimate():
    return _estimate


@pytest.fixture(scope="session")
def make_results(tmp_path_factory):
    return lambda estimate, **options: _results(tmp_path_factory.mktemp("results"), estimate, **options)


@pytest.fixture(scope="session")
def make_page():
    return _page


@pytest.fixture(scope="session")
def browser():
    unavailable = pytest.fail if os.environ.get("NEXON_REQUIRE_BROWSER") else pytest.skip
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not program:
        unavailable("needs Chromium on the PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("needs the playwright package")
    quiet = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND", "--disable-gpu"]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=quiet)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def tab(browser):
    page = browser.new_context(offline=True).new_page()
    page.set_default_timeout(30_000)
    return page


@pytest.fixture
def visit(tab):
    """Open a file. Any console message, script error or request for anything else fails the test."""
    faults, opened = [], set()

    def on_request(request):
        if request.url not in opened and not request.url.startswith(("data:", "blob:")):
            faults.append(request.url)

    listeners = {
        "console": lambda message: faults.append(message.text),
        "pageerror": lambda error: faults.append(str(error)),
        "request": on_request,
    }

    def go(path, width=1280, motion="reduce"):
        opened.add(path.as_uri())
        tab.set_viewport_size({"width": width, "height": 800})
        tab.emulate_media(media="screen", reduced_motion=motion)
        tab.goto(path.as_uri())
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield go
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []
