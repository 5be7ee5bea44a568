"""Real exports, with counts and a value that were found without this package."""

import pytest

from nexon.annotation.assays import target_genes
from nexon.api.reading import read

pytestmark = pytest.mark.filterwarnings("ignore:No gene was found")

#: samples, features, those with no value, percent missing, annotations; and a sample, feature, gene and value
KNOWN = {
    "maxquant_proteinGroups.txt": (9, 267, 3, 39.7, 0, "Adnp_IP04", "A2A7V0", "Zfp600", 7987300),
    "diann_report.pg_matrix.tsv": (
        186,
        321,
        0,
        36.8,
        0,
        "19AUG24_AI_CHIVAS_68-4",
        "A0A075B6H7",
        "IGKV3-7",
        6218460,
    ),
    "fragpipe_combined_protein.tsv": (9, 416, 211, 72.2, 0, "Adnp_IP04", "A2A791", "Zmym4", 39356256),
    "tmt_integrator_abundance_gene_MD.tsv": (24, 534, 0, 7.6, 0, "C3L-00606-N", "A1BG", "A1BG", 30.7467),
    "proteome_discoverer_Proteins.txt": (60, 195, 19, 61.6, 4, "F13", "P08238", "HSP90AB1", 1679708.287),
    "spectronaut_pivot.csv": (12, 826, 1, 18.8, 0, "Control_1", "E9PRG8", "C11orf98", 3162.7476),
    "olink_npx_long.csv": (2, 737, 0, 0, 2, "S01", "OID20049", "NPPB", -5.8263),
    "olink_npx_wide.xlsx": (156, 184, 0, 0, 4, "A1", "OID01216", "CHL1", 12.9561),
    "somascan.adat": (9, 996, 0, 0, 34, "1", "10000-28", "CRYBB2", 476.5),
    "p100.gct": (96, 96, 0, 0, 19, "PM7-27493-001A01-3", "10011_DYRK_Y321_IYQY[+80]IQSR", "DYRK1A", 0.9182),
    "linkedomics.cct": (90, 390, 0, 0, 0, "TCGA-AA-A02O", "A1BG", "A1BG", 3.89),
    "GSE51280_series_matrix.txt.gz": (24, 123, 0, 1.0, 7, "GSM1241791", "20", "", -3.8796),
    "anndata.h5ad": (18, 454, 0, 9.0, 11, "9379", "A0A0A0MS15", "", 12.8123),
    "../gdc/one_sample_RPPA_data.tsv": (
        1,
        487,
        30,
        6.2,
        0,
        "one_sample_RPPA_data",
        "1433BETA",
        "YWHAB",
        -0.0308,
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_counts_and_a_spot_value(real_data, name):
    *counts, sample, feature, gene, value = KNOWN[name]
    found = read(real_data / "formats/proteomics" / name)
    gaps = found.values.isna().to_numpy()
    assert [
        *gaps.shape,
        gaps.all(axis=0).sum(),
        round(100 * gaps.mean(), 1),
        found.annotations.shape[1],
    ] == counts
    assert (found.genes[feature], found.values.loc[sample, feature]) == (gene, pytest.approx(value, abs=1e-3))


@pytest.mark.parametrize(
    ("name", "column", "pattern", "counts"),
    [
        ("proteomics/linkedomics.tsi", "tumor_stage", r"(?i)([iv]+|\d)", [11, 15, 26, 38]),
        ("proteomics/olink_npx_wide_samples.csv", "Time", "(.+)", [52, 52, 52]),
        ("gdc/clinical.tsv", "diagnoses.ajcc_pathologic_stage", "^Stage ([IV]+)[A-C]?$", [12, 15, 28, 40]),
        ("gdc/gdc_sample_sheet.tsv", "Tumor Descriptor", "(.+)", [5, 33, 881]),
    ],
)
def test_sample_tables(real_data, name, column, pattern, counts):
    cells = read(real_data / "formats" / name).annotations[column].dropna().astype(str)
    assert sorted(cells.str.extract(pattern)[0].value_counts()) == counts


def test_genes_without_the_table_of_antibodies_agree_with_it(real_data):
    table = read(next((real_data / "formats/gdc").glob("TCGA_antibodies*"))).genes
    ours = {target: genes for target in table.index if (genes := set(target_genes(target)))}
    assert len(table) == 487
    assert len(ours) > 350
    assert sum(bool(genes & set(table[target].split(";"))) for target, genes in ours.items()) > 0.97 * len(
        ours
    )
