"""An export joined to its sample table, and files that are read with none."""

import numpy as np
import pandas as pd
import pytest
import yaml

from nexon.api.reading import read
from nexon.cli import main
from nexon.cohort.candidates import find_candidates
from nexon.cohort.inspection import groups_in_names
from nexon.cohort.study import read_study
from nexon.errors import InputError, NexonWarning
from tests.formats import writers as w
from tests.formats.writers import ACCESSIONS, GENES, LINEAR, LOGGED, SAMPLES, write

GROUPS = {"covariate": "group", "levels": ["low", "high"]}


def groups(names):
    return pd.DataFrame({"group": ["low"] * 6 + ["high"] * 6}, pd.Index(names, name="sample"))


@pytest.fixture
def study(run, tmp_path):
    def join(rows, samples, **settings):
        path = write(tmp_path / "export", rows)
        return read_study(run.design(expression=path, samples=samples, **GROUPS | settings))

    return join


def values_by_level(study):
    level = study.column("group", range(12), "covariate").cells
    return np.nansum(study.expression.values[np.array(level) == "low"])


@pytest.mark.parametrize(
    ("rows", "names"),
    [
        (w.maxquant(), SAMPLES),
        (w.maxquant(), w.each("LFQ intensity {}")),
        (w.maxquant("iBAQ {}"), w.each("iBAQ {}")),
        (w.diann(), w.each("{}.raw")),
        (w.diann(), w.each("D:\\data\\{}.raw")),
        (w.spectronaut(), w.each("[{1}] {0}.d.PG.Quantity")),
    ],
)
def test_the_sample_table_may_use_plain_names_or_whole_titles(study, rows, names):
    found = study(rows, groups(names)[::-1])
    assert sorted(sample.text for sample in found.expression.samples) == sorted(names)
    assert values_by_level(found) == pytest.approx(np.nansum(LINEAR[:6]))


@pytest.mark.parametrize("name", ["olink_long", "somascan", "gct", "geo"])
@pytest.mark.parametrize("table", [None, pd.DataFrame({"age": range(12)}, SAMPLES)])
def test_the_covariate_may_be_an_annotation(study, name, table):
    rows, _, _, values, _ = w.EXPORTS[name]
    assert values_by_level(study(rows, table)) == pytest.approx(np.nansum(values[:6]))


def test_what_is_left_out_is_on_record_and_genes_need_no_table(run, tmp_path):
    path = write(tmp_path / "export", w.maxquant())
    features = run(expression=path, samples=groups(SAMPLES), **GROUPS).features.set_index("feature")
    assert list(features.loc[ACCESSIONS, "genes"]) == GENES
    assert list(features.loc[["REV__P1", "CON__P2"], "reason"]) == ["decoy", "contaminant"]


def test_without_a_matching_sample_table_the_message_gives_the_names(study):
    with pytest.raises(InputError, match=r'says nothing about its samples \("low_1".*nexon init'):
        study(w.maxquant(), None)
    with pytest.raises(InputError, match=r'no sample identifiers in common.*"low_1".*"x1"'):
        study(w.maxquant(), groups(w.each("x{1}")))


def test_a_workbook_may_hold_an_export_and_its_samples(run, tmp_path):
    titles, *rows = w.diann()
    with pd.ExcelWriter(tmp_path / "both.xlsx") as book:
        groups(SAMPLES).to_excel(book, sheet_name="samples")
        pd.DataFrame(rows, columns=titles).to_excel(book, sheet_name="proteins", index=False, startcol=1)
    found = read_study(run.design(expression=tmp_path / "both.xlsx", samples=None, **GROUPS))
    assert values_by_level(found) == pytest.approx(np.nansum(LINEAR[:6]))


def test_two_rows_of_a_sample_may_not_differ_in_genotype(study):
    table = groups([*SAMPLES[:11], SAMPLES[0]]).assign(group=["Aa"] * 11 + ["AA"])
    with pytest.raises(InputError, match=r'duplicate, with "AA" here and "Aa"'):
        study(w.gct_old(), table).column("group", [6], "covariate")


def test_an_export_with_renamed_columns_is_a_plain_table(study):
    rows = [["Protein IDs", *SAMPLES, "Reverse"], *([code, *row, ""] for code, _, row in w.proteins(LOGGED))]
    with pytest.warns(NexonWarning, match="read as a plain table.*tool: plain"):
        assert study(rows, groups(SAMPLES)).expression.origin is None
    named = groups(w.each("LFQ intensity {}"))
    assert study(w.maxquant(), named, expression_format={"tool": "plain"}).expression.origin is None


def test_gdc_titles_may_lose_their_prefix_and_a_platform_gives_genes(run, tmp_path):
    clinical = groups(SAMPLES).rename_axis("cases.submitter_id").add_prefix("diagnoses.")
    platform = "#ID = probe\nID\tGene Name\tGene Symbol\nTP53\ttumor protein\tA /// B\nEGFR\treceptor\t\n"
    prepared = run(expression=write(tmp_path / "export", w.geo()), samples=clinical, genes=platform, **GROUPS)
    assert prepared.features.set_index("feature").loc["TP53", "genes"] == "A;B"
    assert values_by_level(
        read_study(run.design(expression=write(tmp_path / "export", w.diann()), samples=clinical, **GROUPS))
    ) == pytest.approx(np.nansum(LINEAR[:6]))


def test_a_plain_table_alone_is_turned_by_its_names_or_refused(tmp_path):
    table, path = pd.DataFrame(LOGGED, SAMPLES, GENES), tmp_path / "table"
    for saved in (table, table.T):
        saved.to_csv(path)
        np.testing.assert_array_equal(read(path).values, LOGGED)
    table.set_axis(list("abcde"), axis=1).T.to_csv(path)
    with pytest.raises(InputError, match="samples_in"):
        read(path)
    np.testing.assert_array_equal(read(path, samples_in="columns").values, LOGGED)
    groups(SAMPLES).to_csv(tmp_path / "samples")
    assert list(read(path, tmp_path / "samples").annotations["group"]) == ["low"] * 6 + ["high"] * 6


@pytest.mark.parametrize(
    ("values", "levels", "ordered"),
    [
        (["Stage IIIC", "Stage IA", "Stage IB", "Stage II"], ["I", "II", "III"], True),
        (["Week.12", "Baseline", "Week.6", "Day 3"], ["Baseline", "Day 3", "Week.6", "Week.12"], True),
        (["severe", "none", "mild", "NA"], ["none", "mild", "severe"], True),
        (["10", "0.5", "2"], ["0.5", "2", "10"], True),
        (["lung", "breast"], ["breast", "lung"], False),
    ],
)
def test_levels_are_put_in_their_order(values, levels, ordered):
    (found,) = find_candidates({"x": values * 5, "name": [f"s{number}" for number in range(5 * len(values))]})
    assert (list(found.levels), found.ordered) == (levels, ordered)


@pytest.mark.parametrize("form", ["{}_rep{}", "P{1}-{0}", "run_{}_{}_dda"])
def test_groups_are_found_in_names(form):
    labels = ["G1", "G2"] * 6
    found, _ = groups_in_names([form.format(label, number) for number, label in enumerate(labels)])
    assert found == labels


@pytest.mark.parametrize("given", ["annotations", "names", "table"])
def test_init_writes_a_config_that_runs(run, tmp_path, monkeypatch, capsys, given):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "my: export", w.gct() if given == "annotations" else w.maxquant())
    groups(SAMPLES).assign(batch=["1", "2"] * 6).to_csv("yes")
    assert main(["init", "my: export", *["yes"] * (given == "table")]) == 0
    assert "group: low (6), high (6)" in capsys.readouterr().out
    (cohort,) = yaml.safe_load((tmp_path / "config.yaml").read_text())["cohorts"]
    assert cohort["model"] == {"method": "gibbs"}
    files = {role: tmp_path / cohort[role] if role in cohort else None for role in ("expression", "samples")}
    assert list(run(**cohort | files).cohort.levels) == ["low", "high"]


@pytest.mark.parametrize(("features", "changes"), [(3000, None), (3001, {"permutations": 199})])
def test_init_asks_for_fewer_shuffles_of_a_proteome(tmp_path, monkeypatch, features, changes):
    monkeypatch.chdir(tmp_path)
    values = np.random.default_rng(0).normal(size=(features, len(SAMPLES)))
    pd.DataFrame(values, columns=SAMPLES).rename(index="p{}".format).to_csv("x.csv")
    groups(SAMPLES).to_csv("samples.csv")
    assert main(["init", "x.csv", "samples.csv"]) == 0
    assert yaml.safe_load((tmp_path / "config.yaml").read_text())["cohorts"][0].get("changes") == changes


def test_init_tells_a_config_to_write_from_a_table_to_read(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert [main(["init", name]) for name in ("mine.yaml", "settings", "mine.yaml", "proteins.tsv")] == [
        0,
        0,
        1,
        1,
    ]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine.yaml", "settings"]
    assert "proteins.tsv does not exist" in capsys.readouterr().err
