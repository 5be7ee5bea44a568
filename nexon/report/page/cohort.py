"""One cohort's page: report.html, or changes.html if there is no fit among the results."""

import json
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from nexon.files import PathLike
from nexon.report.answer import answer, reach
from nexon.report.page.comparison import comparison
from nexon.report.page.findings import findings, left_out, tied_beyond
from nexon.report.page.network import network_data
from nexon.report.page.references import Bibliography
from nexon.report.page.render import inline_picture, render
from nexon.report.page.support import supports
from nexon.report.page.tables import report_tables
from nexon.report.results import Results
from nexon.sources.catalogue import is_library, out_of_1000


def cohort_page(
    results: Results,
    provenance: Mapping[str, Any],
    pictures: Mapping[str, PathLike],
    captions: Mapping[str, str],
) -> str:
    """`pictures` and `captions` go by figure. A caption says how to read it, then what it cannot show."""
    settings = provenance["config"]
    name, found, titles = settings["name"], results.changes, list(results.titles.values())
    gene_sets = settings["gsea"]["gene_sets"]
    network = {"network": network_data(results, name)} if "fit" in results else {}
    with ThreadPoolExecutor(2) as pool:  # a run's last step, so a second core is free
        inlined = dict(zip(pictures, pool.map(inline_picture, pictures.values()), strict=True))
    return render(
        "report.html",
        results=results,
        settings=settings,
        provenance=provenance,
        settings_text=json.dumps(settings, indent=2, ensure_ascii=False),
        answer=found and answer(found, results.covariate_words, titles),
        reach=found and reach(found, titles),
        findings=findings(results, settings),
        left_out={noun: left_out(results[noun]) for noun in ("samples", "features")},
        gene_set_names=[entry.rpartition("/")[2] for entry in gene_sets],
        uses_enrichr=any(map(is_library, gene_sets)),
        pictures=inlined,
        captions={figure: text.strip().split("\n\n") for figure, text in captions.items()},
        bibliography=Bibliography(),
        data={**network, "tables": report_tables(results, name)},
        **(_of_the_fit(results, settings) if "fit" in results else {}),
    )


def _of_the_fit(results: Results, settings: Mapping[str, Any]) -> dict[str, Any]:
    estimate = results.estimate
    ppi = estimate.ppi[estimate.adjacency]
    constant = estimate.beta[estimate.adjacency.all(axis=0)]
    return {
        "comparison": comparison(results),
        "supports": supports(results),
        "tied": {direction: tied_beyond(results, direction) for direction in ("positive", "negative")},
        "constant_is_positive": bool(constant.size and (constant > 0).all()),
        "all_certain": bool(ppi.size and np.mean(ppi > 0.99) > 0.95),
        "string_threshold": out_of_1000(settings["string"]["threshold"]),
    }
