"""GDC's downloads, and the sample tables of GDC and LinkedOmics."""

import shutil

import numpy as np
import pytest

from nexon.api.reading import read
from nexon.errors import InputError, NexonWarning
from tests.formats.writers import LOGGED, cells, write

TARGETS = ["P53", "EGFR_pY1068", "AKT", "ATRX", "PAR"]
BARCODES = [f"TCGA-AA-{number:04}-01A" for number in range(12)]


@pytest.fixture
def download(tmp_path):
    folder = tmp_path / "gdc_download"
    sheet = [["File ID", "File Name", "Case ID", "Sample ID", "Tissue Type"]]
    for number, (barcode, values) in enumerate(zip(BARCODES, LOGGED, strict=True)):
        (folder / f"uuid{number}" / "logs").mkdir(parents=True)
        (folder / f"uuid{number}" / "logs" / "file.parcel").write_bytes(bytes(range(9)) * 50)
        rows = [
            [f"AGID{at}", target, cell]
            for at, (target, cell) in enumerate(zip(TARGETS, cells(values, "NA"), strict=True))
        ]
        # The antibodies need not come in one order.
        rows = rows[::-1] if number else rows
        write(
            folder / f"uuid{number}" / f"f{number:02}_RPPA_data.tsv",
            [["AGID", "peptide_target", "protein_expression"], *rows],
        )
        sheet.append([f"uuid{number}", f"f{number:02}_RPPA_data.tsv", barcode[:12], barcode, "Tumor"])
    write(folder / "MANIFEST.txt", [["id", "filename"], ["uuid0", "f00"]])
    write(tmp_path / "gdc_sample_sheet.2026-01-01.tsv", sheet)
    return folder


@pytest.mark.parametrize("packed", [False, True])
def test_a_download_is_named_by_its_sample_sheet(download, packed):
    path = shutil.make_archive(download, "gztar", download) if packed else download
    with pytest.warns(NexonWarning, match='No gene was found for "PAR"'):
        found = read(path)
    np.testing.assert_array_equal(found.values, LOGGED)
    assert (list(found.values.index), list(found.values.columns)) == (BARCODES, TARGETS)
    assert list(found.genes) == ["TP53", "EGFR", "AKT1;AKT2;AKT3", "ATRX", ""]
    assert set(found.annotations["Tissue Type"]) == {"Tumor"}


@pytest.mark.filterwarnings("ignore:No gene was found")
@pytest.mark.parametrize("inside", [False, True])
def test_the_table_of_antibodies_gives_the_genes(download, inside):
    genes = ["A", "B/C", "D", "E", "<poly(ADP-ribose)>"]
    rows = [
        ["AGID", "peptide_target", "gene_name"],
        *([f"AGID{at}", TARGETS[at], genes[at]] for at in range(5)),
    ]
    path = write((download if inside else download.parent) / "table.tsv", rows)
    assert list(read(download, genes=None if inside else path).genes) == ["A", "B;C", "D", "E", ""]


@pytest.mark.filterwarnings("ignore:No gene was found")
def test_lost_and_damaged_files_are_named(download):
    shutil.rmtree(download / "uuid3")
    with pytest.warns(NexonWarning, match="lacks 1 of the files.*f03"):
        assert list(read(download).left_out["name"]) == [BARCODES[3]]
    (download / "uuid4" / "f04_RPPA_data.tsv").write_text("")
    with pytest.raises(InputError, match=r"f04_RPPA_data.tsv is empty"):
        read(download)
    with pytest.raises(InputError, match="holds none of GDC's RPPA files"):
        read(download / "uuid0" / "logs")


def test_only_the_primary_disease_of_a_case_counts(tmp_path):
    titles = ["cases.submitter_id", "demographic.gender", "diagnoses.diagnosis_is_primary_disease"]
    rows = [
        [*titles, "diagnoses.ajcc_pathologic_stage", "treatments.treatment_type"],
        ["a", "male", "false", "Stage IV", "Surgery"],
        ["a", "male", "TRUE", "Stage I", "Radiation"],
        ["a", "male", "TRUE", "Stage I", "Drug"],
        ["b", "female", "'--", "Stage II", "'--"],
        ["c", "female", "false", "Stage III", "'--"],
    ]
    found = read(write(tmp_path / "file", rows)).annotations.fillna("")
    assert found["diagnoses.ajcc_pathologic_stage"].to_dict() == {"a": "Stage I", "b": "Stage II", "c": ""}
    assert list(found["treatments.treatment_type"]) == ["Radiation | Drug", "", ""]
    assert found.loc["c", "demographic.gender"] == "female"


@pytest.mark.parametrize(
    "rows",
    [
        [
            ["Barcode", "stage", "age"],
            ["data_type", "CAT", "CON"],
            ["category", "c", "c"],
            ["a", "i", "5.5"],
            ["b", "ii", "6"],
        ],
        [["attrib_name", "a", "b"], ["stage", "i", "ii"], ["age", "5.5", "6"]],
    ],
)
def test_both_layouts_of_a_tsi(tmp_path, rows):
    found = read(write(tmp_path / "file", rows))
    assert found.annotations.to_dict("index") == {
        "a": {"stage": "i", "age": 5.5},
        "b": {"stage": "ii", "age": 6},
    }
