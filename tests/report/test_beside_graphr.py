from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from nexon.analysis.comparison import compared_sets, graphr_table, stack_starts
from nexon.peers.rival import Rival
from nexon.report.figures.comparison import edge_overlap, plot_comparison
from nexon.report.figures.schematic import plot_model
from nexon.report.figures.style import house_style, save
from nexon.report.page.comparison import comparison
from nexon.report.page.paper import paper_index, paper_page
from nexon.tables import write_table


@pytest.fixture(scope="module", params=[("First set", "Second set"), ()], ids=["genes", "no genes"])
def results(request, make_estimate, make_results):
    """A GraphR that has the model's first network at every level, and alone finds enriched sets."""
    own = make_results(make_estimate(), terms=request.param)
    fit = own.estimate
    rival = Rival(
        np.broadcast_to(fit.adjacency[0], fit.ppi.shape),
        *(fit.ppi, True, fit.partial_correlation, None, fit.beta, fit.ppi[0]),
        method="graphr",
        levels=fit.levels,
        features=fit.features,
    )
    gsea = own["gsea"].assign(enriched=True)
    tables = {"graphr_beta": graphr_table(rival), "graphr_gsea": gsea}
    tables["compared_gsea"] = compared_sets(own["gsea"].assign(enriched=False), stack_starts([gsea]))
    paths = {name: own.paths["fit"].with_name(f"{name}.tsv") for name in tables}
    for name, table in tables.items():
        write_table(table, paths[name])
    return replace(own, paths={**own.paths, **paths})


def test_the_page_and_the_figure_count_what_each_method_finds(results):
    overlap, edges, sets = edge_overlap(results), results.edge_counts, results["gsea"]["term"].nunique()
    assert overlap.iloc[0].to_dict() == {"nexon": 0, "both": edges[0], "graphr": 0}
    assert (overlap["nexon"] + overlap["both"]).tolist() == edges
    assert comparison(results)["sets"] == {"both": 0, "nexon": 0, "graphr": sets}
    with house_style():
        assert len(plot_comparison(results).axes) == 1 + bool(sets)


def test_the_papers_index_links_each_file_and_shows_its_figures_and_short_tables(tmp_path):
    files = [tmp_path / name for name in ("paper/model.png", "my cohort/short.tsv", "my cohort/long.tsv")]
    with house_style():
        save(plot_model(), files[:1])
    for path, rows in zip(files[1:], (2, 500), strict=True):
        write_table(pd.DataFrame({path.stem + "_column": range(rows)}), path)
    index = paper_index([("Figure 1", "A"), ("Table 1", "B"), ("Table S5", "C")], files, tmp_path / "paper")
    assert index["file"].tolist() == ["model.png", "../my cohort/short.tsv", "../my cohort/long.tsv"]
    page = paper_page(index, tmp_path / "paper", {"replicates": 3}, [])
    assert 'href="../my%20cohort/long.tsv"' in page
    assert ("short_column" in page, "long_column" in page, page.count("<img")) == (True, False, 1)
    assert "3 replicates" in page
    assert "breast cancer analysis is left out" in page
