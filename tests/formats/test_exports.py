"""Every format gives back the cohort that was written, however it was saved; or says what is wrong."""

import csv
import gzip
import re
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from nexon.api.reading import read
from nexon.errors import InputError, NexonWarning
from nexon.formats.exports import grid
from nexon.formats.exports.quantity import run_names
from nexon.formats.exports.registry import TOOLS
from tests.conftest import ROOT
from tests.formats import writers as w
from tests.formats.writers import EXPORTS, GENES, LINEAR, LOGGED, SAMPLES, retitled, write

pytestmark = pytest.mark.filterwarnings("error::nexon.errors.NexonWarning")
NUMBER = re.compile(r"-?\d+(\.\d+)?")


@pytest.fixture
def reading(tmp_path):
    return lambda rows, **settings: read(write(tmp_path / "file", rows), **settings)


def padded(rows):
    return [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]


def as_german_csv(path, rows):
    commas = [[cell.replace(".", ",") if NUMBER.fullmatch(cell) else cell for cell in row] for row in rows]
    return write(path, padded(commas), ";", "utf-8-sig", lineterminator="\r\n")


def as_workbook(path, rows):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the study"])
    sheet = book.create_sheet("data")
    for row in rows:
        sheet.append(
            [
                float(cell) if NUMBER.fullmatch(cell) else {"TRUE": True, "FALSE": False}.get(cell, cell)
                for cell in row
            ]
        )
    book.save(path)
    return path


def as_gzip(path, rows):
    path.write_bytes(gzip.compress(write(path, rows, quoting=csv.QUOTE_ALL).read_bytes()))
    return path


SAVED = {
    "as written": write,
    "csv": lambda path, rows: write(path, padded(rows), ","),
    "German csv": as_german_csv,
    "Unicode text": lambda path, rows: write(path, padded(rows), "\t", "utf-16", lineterminator="\r\n"),
    "workbook": as_workbook,
    "quoted and packed": as_gzip,
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", EXPORTS)
def test_each_format_gives_back_the_cohort_however_it_was_saved(tmp_path, name, saved):
    rows, tool, features, values, left_out = EXPORTS[name]
    found = read(SAVED[saved](tmp_path / "no telling name", rows))
    assert (found.tool, found.linear, len(found.left_out)) == (tool, values is LINEAR, left_out)
    assert (list(found.values.index), list(found.values.columns)) == (SAMPLES, features)
    assert list(found.genes) == GENES
    np.testing.assert_array_equal(found.values, values)


@pytest.mark.parametrize("name", EXPORTS)
def test_blocks_of_any_size_and_a_named_tool_read_the_same(tmp_path, monkeypatch, name):
    monkeypatch.setattr(grid, "_BLOCK", 20)
    found = read(as_german_csv(tmp_path / "file", EXPORTS[name][0]), tool=name.split()[0])
    np.testing.assert_array_equal(found.values, EXPORTS[name][3])


def test_the_schema_offers_every_tool():
    schema = yaml.safe_load((ROOT / "workflow/schemas/formats.schema.yaml").read_text())
    assert set(schema["expression_format"]["properties"]["tool"]["enum"]) == set(TOOLS)


@pytest.mark.parametrize("name", ["olink_long", "somascan", "gct", "geo"])
def test_annotations_come_from_the_file(reading, name):
    annotations = reading(EXPORTS[name][0]).annotations
    assert list(annotations["group"]) == ["low"] * 6 + ["high"] * 6
    assert not {"Count", "NPX", "score"} & set(annotations)


def without(rows, start):
    keep = [at for at, title in enumerate(rows[0]) if not title.startswith(start)]
    return [[row[at] for at in keep] for row in rows]


def r_names(title):
    return re.sub(r"\W", ".", "X" * title.startswith("[") + title)


F = [f"F{number}" for number in range(1, 13)]
VERSIONS = {
    "MaxQuant 2.6": (w.maxquant(decoy="Decoy"), {}, "LFQ intensity", SAMPLES),
    "MaxQuant, asked for iBAQ": (w.maxquant("iBAQ {}"), {"quantity": "ibaq"}, "iBAQ", SAMPLES),
    "MaxQuant without LFQ": (
        retitled(without(w.maxquant(), "Intensity "), lambda t: t.replace("LFQ i", "I")),
        {},
        "Intensity",
        SAMPLES,
    ),
    "MaxQuant TMT": (
        w.maxquant("Reporter intensity corrected {1} A"),
        {},
        "Reporter intensity corrected",
        w.each("{1} A"),
    ),
    "MaxQuant through R": (retitled(w.maxquant(), r_names), {}, "LFQ intensity", SAMPLES),
    "DIA-NN with R's row names": (
        [w.diann()[0], *([str(at), *row] for at, row in enumerate(w.diann()[1:]))],
        {},
        "PG.MaxLFQ",
        SAMPLES,
    ),
    "MaxQuant with odd names": (w.maxquant("LFQ intensity H {}, ü"), {}, "LFQ intensity", w.each("H {}, ü")),
    "DIA-NN on timsTOF": (w.diann("/a.b/{}.v2.d"), {}, "PG.MaxLFQ", w.each("{}.v2")),
    "DIA-NN with renamed runs": (w.diann("{}"), {}, "PG.MaxLFQ", SAMPLES),
    "early FragPipe": (w.fragpipe("{} Razor Intensity"), {}, "Razor Intensity", SAMPLES),
    "Spectronaut MS2": (w.spectronaut("PG.MS2Quantity"), {}, "PG.MS2Quantity", SAMPLES),
    "Spectronaut through R": (retitled(w.spectronaut(), r_names), {}, "PG.Quantity", SAMPLES),
    "Discoverer, R-friendly": (
        w.proteome_discoverer("Abundances Normalized F{1} Sample a", "Abundance F{1} Sample a"),
        {},
        "Abundances (Normalized)",
        F,
    ),
    "Discoverer TMT": (
        w.proteome_discoverer("Abundances (Normalized): F{1}: 126, Sample"),
        {},
        "Abundances (Normalized)",
        F,
    ),
    "TMT-Integrator, not logged": (w.tmt_integrator(LINEAR), {}, "abundance or ratio", SAMPLES),
}


@pytest.mark.parametrize("version", VERSIONS)
def test_other_versions_quantities_and_names(reading, version):
    rows, settings, quantity, samples = VERSIONS[version]
    found = reading(rows, **settings)
    assert (found.quantity, found.linear, list(found.values.index)) == (quantity, True, samples)
    np.testing.assert_array_equal(found.values, LINEAR)


def test_channels_of_one_file_and_plexes_are_told_apart(reading):
    labels = [
        f"F{file}: {label}, Sample"
        for file in (1, 2)
        for label in ("126", "127N", "127C", "128N", "128C", "129N")
    ]
    by_name = dict(zip(w.each("{}"), labels, strict=True))
    found = reading(
        retitled(w.proteome_discoverer(), lambda t: re.sub(r"(\w+_\d).*", lambda m: by_name[m[1]], t))
    )
    assert list(found.values.index[[1, 6]]) == ["F1 127N", "F2 126"]
    with pytest.warns(NexonWarning, match="12 plexes.*confounders"):
        assert (
            reading(w.maxquant("Reporter intensity corrected 1 {}")).annotations["plex"].tolist() == SAMPLES
        )


def test_values_logged_in_perseus_are_not_logged_again(reading):
    rows = [["T: Protein IDs", *w.each("LFQ intensity {}")], ["#!{Type}T", *"E" * 12]]
    found = reading(rows + [[code, *row] for code, _, row in w.proteins(LOGGED, "NaN")])
    assert (found.tool, found.linear) == ("MaxQuant", False)
    np.testing.assert_array_equal(found.values, LOGGED)


def test_a_cell_of_any_length_is_read(tmp_path):
    rows = w.maxquant()
    rows[1][-1] = "1;" * 100_000
    np.testing.assert_array_equal(read(as_gzip(tmp_path / "file", rows)).values, LINEAR)


@given(
    st.sets(st.tuples(st.sampled_from(["a", "a/b", "c/b"]), st.sampled_from(["x", "y", "x.1"])), min_size=1)
)
def test_runs_that_differ_keep_different_names(runs):
    names = run_names([f"/{folder}/{run}.raw" for folder, run in runs])
    assert len(set(names)) == len(runs)
    assert all(name.split("/")[-1] == run for name, (_, run) in zip(names, runs, strict=True))


def test_olink_as_parquet(tmp_path):
    titles, *rows = w.olink_long()
    frame = pd.DataFrame(rows, columns=titles)
    frame.assign(NPX=pd.to_numeric(frame["NPX"], errors="coerce")).to_parquet(tmp_path / "file")
    np.testing.assert_array_equal(read(tmp_path / "file").values, LOGGED)


def test_olink_keeps_patients_called_control_and_lists_assays_without_a_gene(reading):
    rows = [["SampleID", "OlinkID", "Assay", "UniProt", "NPX"]]
    assays = [("OID00590", "TF", "P13726"), ("OID20593", "MICB_MICA", ""), ("OID00001", "OPG", "")]
    rows += [[name, *assay, "1.5"] for name in ("Control 1", "NEG_CTRL_1") for assay in assays]
    with pytest.warns(NexonWarning, match='No gene was found for "OID00001"'):
        found = reading(rows)
    assert (list(found.values.index), list(found.genes)) == (["Control 1"], ["F3", "MICB;MICA", ""])
    assert 'but for "OPG"' in found.notes[-1]


def test_olink_without_ids_tells_assays_apart_by_panel(reading):
    rows = [["SampleID", "Assay", "Panel", "NPX"], ["a", "TNF", "one", "1.5"], ["a", "TNF", "two", "2.5"]]
    with pytest.warns(NexonWarning, match="repeats the features"):
        assert reading(rows).values.loc["a"].to_dict() == {"TNF": 1.5, "TNF (2)": 2.5}


def test_olink_with_a_renamed_sample_column_is_not_taken_for_a_sample_table(reading):
    rows = [["Patient", "OlinkID", "Assay", "NPX"], ["a", "OID1", "TNF", "1.5"], ["b", "OID1", "TNF", "2.5"]]
    with pytest.raises(InputError, match=r'no column "SampleID".* name another with `id_column'):
        reading(rows)
    assert reading(rows, id_column="Patient").values["OID1"].to_dict() == {"a": 1.5, "b": 2.5}


def test_adat_agrees_with_its_maker(tmp_path):
    somadata = pytest.importorskip("somadata")
    path = write(tmp_path / "file.adat", w.somascan())
    theirs = somadata.read_adat(str(path)).pick_on_meta(0, "SampleType", ["Sample"])
    np.testing.assert_array_equal(read(path).values, theirs.pick_on_meta(1, "SeqId", w.SEQ_IDS).to_numpy())


def added(rows, title, cell="PEPTIDE"):
    return [[*rows[0], title], *([*row, cell] for row in rows[1:])]


def changed(rows, row, column, cell):
    return [
        [cell if (i, j) == (row, column) else old for j, old in enumerate(cells)]
        for i, cells in enumerate(rows)
    ]


BOTH = added(w.spectronaut("PG.MS1Quantity"), "[1] a.PG.MS2Quantity", "5")
FAULTS = {
    "peptides.txt": (
        [["Sequence", "Proteins", "Score", "Intensity a"], ["AK", "P1", "P1", "5"]],
        {},
        "peptide-level.*proteinGroups.txt",
    ),
    "pr_matrix": (added(w.diann(), "Precursor.Id"), {}, "peptide-level.*pg_matrix"),
    "combined_peptide": (added(w.fragpipe(), "Peptide Sequence"), {}, "peptide-level.*combined_protein"),
    "single sites": (added(w.tmt_integrator(), "SequenceWindow"), {}, "peptide-level.*abundance_protein"),
    "elution groups": (added(w.spectronaut_long(), "EG.PrecursorId"), {}, "peptide-level.*Run Pivot"),
    "peptide groups": (
        added(w.proteome_discoverer(), "Annotated Sequence"),
        {},
        "peptide-level.*Proteins table",
    ),
    "SILAC": (
        added(w.maxquant("Ratio H/L normalized {}"), "Ratio H/L", "1"),
        {},
        "several quantities.*Ratio H/L normalized.*quantity=",
    ),
    "MS1 and MS2": (BOTH, {}, "several quantities.*PG.MS1Quantity.*quantity="),
    "no such quantity": (
        w.maxquant(),
        {"quantity": "iBAQ"},
        'no quantity "iBAQ". It has "Intensity", "LFQ intensity"',
    ),
    "only groups": (
        added(w.proteome_discoverer("a {}", "b {}"), "Sum PEP Score", "9"),
        {},
        "no quantity for each sample.*grouped",
    ),
    "only counts": (
        w.fragpipe("{} Total Spectral Count")[:1],
        {"quantity": "Spectral Count"},
        "header and no rows",
    ),
    "the wrong tool": (w.maxquant(), {"tool": "olink_long"}, "Olink.*no quantity"),
    "no such tool": (w.maxquant(), {"tool": "maxquent"}, 'closest is "maxquant"'),
    "no such setting": (w.maxquant(), {"quantiy": "x"}, 'closest is "quantity"'),
    "two exports": (w.maxquant() + w.maxquant("iBAQ {}"), {}, "line 10 is a second header"),
    "a lost cell": ([*w.diann()[:2], w.diann()[2][1:], changed(w.diann(), 3, 16, "")[3]], {}, "line 3"),
    "a further cell": ([*w.diann(), [*w.diann()[1], "5"]], {}, "line 8 has 18 cells.*mixed up"),
    "text for a value": (
        changed(w.diann(), 2, 6, "high"),
        {},
        'line 3, column .*low_2.raw": "high" is not a finite',
    ),
    "infinity": (changed(w.diann(), 2, 6, "-Inf"), {}, "not a finite"),
    "a moved flag": (changed(w.maxquant(), 2, 40, "5100"), {}, 'line 3: the flag "Reverse".*mixed up'),
    "a sample twice": (changed(w.diann(), 0, 6, "D:\\data\\low_1.raw"), {}, '"low_1" is a duplicate'),
    "two values": (
        [*w.olink_long(), changed(w.olink_long(), 1, 8, "3.5")[1]],
        {},
        'sample "low_1" is a duplicate.*id_column',
    ),
    "GCT lacks a row": (w.gct()[:-1], {}, "declares 5 features.*has 4"),
    "GCT lacks a sample": (changed(w.gct(), 1, 1, "13"), {}, "declares 13 samples.*has 12"),
    "GEO lacks its end": (w.geo()[:-2], {}, "table_end.*cut short"),
    "GEO of sequencing": (w.geo()[:8] + w.geo()[-1:], {}, "no values.*supplementary"),
    "ADAT lacks its table": (w.somascan()[:8], {}, "TABLE_BEGIN.*cut short"),
    "SeqId as a date": (changed(w.somascan(), 9, 5, "May-82"), {}, "May-82.*dates"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_export_is_refused_with_the_cause_and_the_way_out(reading, fault):
    rows, settings, message = FAULTS[fault]
    with pytest.raises(InputError, match=message):
        reading(rows, **settings)


@pytest.mark.parametrize("name", EXPORTS)
def test_a_file_cut_anywhere_is_refused_or_warned_of_or_holds_only_true_values(tmp_path, name):
    rows, _, features, values, _ = EXPORTS[name]
    content, whole = write(tmp_path / "file", rows).read_bytes(), pd.DataFrame(values, SAMPLES, features)
    refused = 0
    for end in np.random.default_rng(1).integers(len(content) // 3, len(content), 25):
        (tmp_path / "file").write_bytes(content[:end])
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", NexonWarning)
                found = read(tmp_path / "file", tool=name.split()[0]).values
        except (InputError, NexonWarning):
            refused += 1
            continue
        # A cut between rows, or among a number's decimals, leaves no trace.
        expected = whole.loc[found.index, found.columns].where(found.notna())
        np.testing.assert_allclose(found, expected, atol=1)
    assert refused > 12
