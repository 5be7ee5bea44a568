from dataclasses import replace
from functools import partial
from itertools import combinations

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from nexon.report.figures import changes
from nexon.report.figures.beta import plot_beta, plot_subnetwork
from nexon.report.figures.evidence import plot_hubs, plot_string
from nexon.report.figures.fitting import plot_convergence, plot_tuning
from nexon.report.figures.networks import plot_networks
from nexon.report.figures.robustness import plot_trend_test
from nexon.report.figures.style import house_style, mark_simulated
from nexon.report.figures.write import SUMMARIES, write_figures
from nexon.tables import read_table, write_table

PLOTS = {
    "networks": lambda results: plot_networks(results.estimate, noun=results.noun),
    "beta": plot_beta,
    "subnetwork": partial(plot_subnetwork, direction="negative"),
    **SUMMARIES,
    **changes.PLOTS,
}


def draw(plot, results):
    with house_style():
        return plot(results)


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def outlines(figure, monkeypatch):
    """Each text that is really drawn, with its outline. An upright box would overstate a slanted one."""
    drawn = {}
    with house_style(), monkeypatch.context() as patch:
        patch.setattr(
            Text, "draw", lambda text, _: text.get_visible() and text.get_text() and drawn.setdefault(text)
        )
        FigureCanvasAgg(figure)
        figure.set_dpi(200)
        figure.draw_without_rendering()
        for text in drawn:
            angle, box = text.get_rotation(), text.get_window_extent()
            text.set_rotation(0)
            half = text.get_window_extent().size / 2 * (1, 0.8)  # less the room for accents and descenders
            corners = half * [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
            drawn[text] = Path(Affine2D().rotate_deg(angle).transform(corners) + box.corners().mean(axis=0))
    return drawn


@pytest.fixture(scope="module")
def crowded(make_estimate, make_results):
    """Eight levels and long names, one of which is not valid mathtext."""
    features = [f"$\\nope$ PHOSPHOPROTEIN_WITH_LONG_NAME_{index}" for index in range(150)]
    features[::2] = [f"WWMMWWMMWWMMWWMMWWMM{index}" for index in range(75)]
    levels = [f"$x^$ partial response, week {week}" for week in range(8)]
    terms = [
        f"Regulation of a process whose name goes on and on, as they do in Reactome {n}" for n in range(14)
    ]
    return make_results(make_estimate(features, levels), terms=terms, p_value=0.5, change=1)


@pytest.fixture(scope="module")
def plain(make_estimate, make_results):
    return make_results(make_estimate(levels=["I", "II"]), p_value=0.5, change=1)


@pytest.fixture(scope="module")
def empty(make_estimate, make_results):
    return make_results(make_estimate(features=2, degree=0), terms=(), p_value=1.0, change=0)


@pytest.mark.parametrize("name", PLOTS)
@pytest.mark.parametrize("case", ["crowded", "plain", "empty"])
def test_labels_are_legible_apart_and_inside(name, case, request, monkeypatch):
    figure = draw(PLOTS[name], request.getfixturevalue(case))
    with house_style():
        mark_simulated(figure)
    drawn = outlines(figure, monkeypatch)
    boxes = {text: outline.get_extents() for text, outline in drawn.items()}
    assert "SIMULATED DATA" in [text.get_text() for text in drawn]
    assert min(text.get_size() for text in drawn) >= 5
    assert [
        text for text, box in boxes.items() if figure.bbox.padded(1).count_contains(box.corners()) < 4
    ] == []
    clashes = [
        (one, other)
        for one, other in combinations(drawn, 2)
        if boxes[one].overlaps(boxes[other]) and drawn[one].intersects_path(drawn[other])
    ]
    assert clashes == []


def test_each_panel_has_its_edges_on_the_one_layout(plain):
    estimate = plain.estimate
    figure = plot_networks(estimate)
    nodes = [np.asarray(axes.collections[1].get_offsets()) for axes in figure.axes]
    np.testing.assert_array_equal(*nodes)
    index = {tuple(point): node for node, point in enumerate(nodes[0])}
    for axes, adjacency, correlation in zip(
        figure.axes, estimate.adjacency, estimate.partial_correlation, strict=True
    ):
        lines = axes.collections[0]
        ends = [tuple(index[tuple(end)] for end in segment) for segment in lines.get_segments()]
        assert sorted(ends) == list(zip(*np.nonzero(np.triu(adjacency)), strict=True))
        assert [red > blue for red, _, blue, _ in lines.get_colors()] == [
            correlation[pair] > 0 for pair in ends
        ]


def test_a_dollar_is_text_when_the_caller_draws_the_figure(make_estimate):
    figure = plot_networks(make_estimate([f"$\\nope{index}$" for index in range(8)]))
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert any(text.startswith("$\\nope") for text in texts(figure))


def test_string_bars_are_the_shares_of_the_table(plain):
    axes = draw(plot_string, plain).axes[0]
    np.testing.assert_allclose([bar.get_height() for bar in axes.patches], 100 * plain["string"]["share"])
    assert axes.lines[0].get_ydata()[0] == pytest.approx(100 * plain["string"]["background"][0])


def test_hub_cells_are_the_degrees_of_the_table(plain):
    axes = draw(plot_hubs, plain).axes[0]
    hubs = plain["hubs"].set_index(["feature", "level"])
    names = [text.get_text() for text in axes.texts if text.get_text().startswith("PROT")]
    assert set(names) == {feature for feature, _ in hubs.query("hub").index}
    for text in axes.texts[len(names) :]:
        column, row = text.get_position()
        assert int(text.get_text()) == hubs.loc[(names[row], ["I", "II"][column]), "degree"]


def test_the_null_has_every_shuffle_and_the_observed_value(plain):
    for axes, observed in zip(
        draw(plot_trend_test, plain).axes, plain["trend_test"]["observed"], strict=True
    ):
        assert axes.patches[0].get_data().values.sum() == 99
        assert axes.lines[0].get_xdata()[0] == observed


def test_the_sampler_gets_traces_with_the_worst_first(make_estimate, make_results):
    results = make_results(make_estimate(gibbs=True))
    axes = draw(plot_convergence, results).axes[0]
    assert axes.get_title("left") == "sharing\nR-hat 1.20, ESS 30"
    np.testing.assert_array_equal(
        [line.get_ydata() for line in axes.lines], results.estimate.posterior.trace[..., 2]
    )


def test_a_fit_at_its_cap_says_so(make_estimate, make_results):
    results = make_results(replace(make_estimate(), converged=False, elbo=np.array([3.0])))
    assert "NOT converged: stopped after 1 sweep" in texts(draw(plot_convergence, results))


@pytest.mark.parametrize("name", ["string", "gsea"])
def test_a_skipped_step_says_why(name, empty):
    assert f"No genes for {name}." in texts(draw(PLOTS[name], empty))[0]


def test_files_are_the_same_on_another_day_and_with_other_user_settings(plain, tmp_path, monkeypatch):
    written = []
    for day, settings in enumerate([{}, {"font.size": 20, "savefig.bbox": "tight"}]):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", str(86400 * day))
        paths = {f"string_{kind}": tmp_path / f"{day}.{kind}" for kind in ("pdf", "png")}
        with matplotlib.rc_context(settings):
            write_figures({"string": plot_string}, plain, paths)
        written.append([path.read_bytes() for path in paths.values()])
    assert written[0] == written[1]
    assert [data[:4] for data in written[0]] == [b"%PDF", b"\x89PNG"]


def test_tuning_shows_abandoned_and_raised_spikes_only_if_there_are_any(make_estimate, make_results):
    special = {"Abandoned as too dense", "Raised for the joint fit"}
    assert not special & set(texts(draw(plot_tuning, make_results(make_estimate()))))
    results = make_results(replace(make_estimate(), spike=np.full(3, 0.1)))
    table = read_table(results.paths["tuning"])
    table.loc[table["bic"].isna(), "status"] = "abandoned"
    write_table(table, results.paths["tuning"])
    assert special <= set(texts(draw(plot_tuning, results)))
