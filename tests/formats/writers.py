"""One small cohort as each tool would write it, with other columns, gaps and what must be left out."""

import csv

import numpy as np

SAMPLES = [f"{group}_{number}" for group in ("low", "high") for number in range(1, 7)]
GENES = ["TP53", "EGFR", "AKT1", "MTOR", "GATA3"]
ACCESSIONS = ["P04637", "P00533", "P31749", "P42345", "P23771"]
LINEAR = np.exp2(np.random.default_rng(0).normal(20, 1, (12, 5))).round(2)
LINEAR[1, 2] = np.nan
LOGGED = np.log2(LINEAR).round(4)
ONES = ["7000.5"] * 12


def cells(values, gap=""):
    return [gap if np.isnan(value) else f"{value:.12g}" for value in values]


def proteins(values, gap=""):
    return zip(ACCESSIONS, GENES, (cells(column, gap) for column in values.T), strict=True)


def each(form):
    return [form.format(name, number) for number, name in enumerate(SAMPLES, 1)]


def maxquant(quantity="LFQ intensity {}", decoy="Reverse"):
    flags = ["Only identified by site", decoy, "Potential contaminant"]
    return [
        [
            "Protein IDs",
            "Gene names",
            *each("Peptides {}"),
            "Intensity",
            *each("Intensity {}"),
            *each(quantity),
            *flags,
            "id",
        ],
        *(
            [code, gene, *["3"] * 12, "9", *ONES, *row, "", "", "", "1"]
            for code, gene, row in proteins(LINEAR, "0")
        ),
        ["REV__P1", "", *["3"] * 12, "9", *ONES, *ONES, "", "+", "", "6"],
        ["CON__P2", "KRT1", *["3"] * 12, "9", *ONES, *ONES, "", "", "+", "7"],
        ["Q00003", "", *["3"] * 12, "9", *ONES, *ONES, "+", "", "", "8"],
    ]


def diann(run="D:\\data\\{}.raw"):
    return [
        ["Protein.Group", "Protein.Names", "Genes", "N.Sequences", "N.Proteotypic.Sequences", *each(run)],
        *([code, "X_HUMAN", gene, "4", "3", *row] for code, gene, row in proteins(LINEAR)),
        ["Q00001;Cont_P02769", "", "ALB", "4", "3", *ONES],
    ]


def fragpipe(quantity="{} MaxLFQ Intensity"):
    return [
        [
            "Protein",
            "Protein ID",
            "Entry Name",
            "Gene",
            "Combined Spectral Count",
            *each("{} Spectral Count"),
            *each("{} Unique Intensity"),
            *each(quantity),
        ],
        ["contam_sp|P02769|ALBU_BOVIN", "P02769", "ALBU_BOVIN", "ALB", "9", *["2"] * 12, *ONES, *ONES],
        *(
            [f"sp|{code}|REV_X", code, "X", gene, "9", *["2"] * 12, *ONES, *row]
            for code, gene, row in proteins(LINEAR, "0.0")
        ),
        ["rev_sp|Q00001|X", "Q00001", "X", "", "9", *["2"] * 12, *ONES, *ONES],
    ]


def tmt_integrator(values=LOGGED):
    return [
        ["Index", "NumberPSM", "Gene", "MaxPepProb", "ReferenceIntensity", *SAMPLES, "RefInt_pool"],
        *([code, "12", gene, "1", "21.5", *row, "21.5"] for code, gene, row in proteins(values, "NA")),
    ]


def spectronaut(quantity="PG.Quantity"):
    return [
        [
            "PG.ProteinGroups",
            "PG.Genes",
            *each("[{1}] {0}.d.PG.NrOfPrecursorsIdentified"),
            *each("[{1}] {0}.d." + quantity),
        ],
        *([code, gene, *["4"] * 12, *row] for code, gene, row in proteins(LINEAR, "Filtered")),
    ]


def spectronaut_long():
    return [
        ["R.Condition", "R.FileName", "PG.ProteinGroups", "PG.Genes", "PG.Quantity"],
        *(
            [name.split("_")[0], name, code, gene, cell]
            for code, gene, row in proteins(LINEAR, "NaN")
            for name, cell in zip(SAMPLES, row, strict=True)
        ),
    ]


def proteome_discoverer(normalised="Abundances (Normalized): {}: Sample, a", raw="Abundance: {}: Sample, a"):
    return [
        [
            "Master",
            "Accession",
            "Description",
            "Contaminant",
            "Abundance Ratio: (a) / (b)",
            "Abundances (Grouped): a",
            *each(raw),
            *each(normalised),
        ],
        *(
            ["Master Protein", code, f"X OS=Homo sapiens GN={gene} PE=1", "FALSE", "1.5", "100", *ONES, *row]
            for code, gene, row in proteins(LINEAR)
        ),
        ["Master Protein", "P02769", "Albumin", "TRUE", "1.5", "100", *ONES, *ONES],
        ["Master Protein", "P13647", "CRAP Keratin", "FALSE", "1.5", "100", *ONES, *ONES],
        ["Master Protein Candidate", "Q00001", "X", "FALSE", "1.5", "100", *ONES, *ONES],
    ]


OLINK_IDS = [f"OID0010{number}" for number in range(5)]
ALIASES = ["p53", "EGFR", "PKB alpha", "FRAP", "GATA-3"]


def olink_long():
    rows = [
        [
            "SampleID",
            "SampleType",
            "PlateID",
            "OlinkID",
            "UniProt",
            "Assay",
            "AssayType",
            "Count",
            "NPX",
            "group",
        ]
    ]
    for code, assay, (accession, _, row) in zip(OLINK_IDS, ALIASES, proteins(LOGGED, "NA"), strict=True):
        for name, cell in zip(SAMPLES, row, strict=True):
            rows.append(
                [name, "SAMPLE", "p1", code, accession, assay, "assay", str(len(rows)), cell, name[:-2]]
            )
        rows += [
            ["pool", "PLATE_CONTROL", "p1", code, accession, assay, "assay", "5", npx, ""]
            for npx in ("0.5", "0.7")
        ]
    return rows + [
        [name, "SAMPLE", "p1", "OID00999", "", "Ext 1", "ext_ctrl", "5", "0.5", name[:-2]] for name in SAMPLES
    ]


def olink_wide():
    return [
        ["study", "NPX Signature"],
        ["NPX data"],
        ["Panel", *["Olink A"] * 8],
        ["Assay", *ALIASES, "Inc Ctrl 1", "Plate ID", "QC Warning"],
        ["Uniprot ID", *ACCESSIONS, "-", "", ""],
        ["OlinkID", *OLINK_IDS, "", "", ""],
        [],
        *(
            [name, *cells(row, "No Data"), "1.5", "p1", "Pass"]
            for name, row in zip(SAMPLES, LOGGED, strict=True)
        ),
        ["CONTROL_SAMPLE_AS 1", *["1.5"] * 6, "p1", "Pass"],
        [],
        ["LOD", *["0.5"] * 6, "", ""],
        ["Missing Data freq.", *["2%"] * 6, "", ""],
        ["Normalization", *["IPC"] * 6, "", ""],
    ]


SEQ_IDS = [f"1000{number}-28" for number in range(5)]


def somascan(steps="Raw RFU, Hyb Normalization, medNormInt (SampleId), anmlSMP"):
    about = {
        "SeqId": [*SEQ_IDS, "20000-1", "20001-1"],
        "EntrezGeneSymbol": [*GENES, "", "Igh"],
        "Organism": ["Human"] * 6 + ["Mouse"],
        "Type": ["Protein"] * 5 + ["Spuriomer", "Protein"],
    }
    titles = ["PlateId", "SampleId", "SampleType", "group"]
    return [
        ["^HEADER"],
        ["!ProcessSteps", steps],
        ["^COL_DATA"],
        ["!Name", *about],
        ["!Type", *["String"] * 4],
        ["^ROW_DATA"],
        ["!Name", *titles],
        ["!Type", *["String"] * 4],
        ["^TABLE_BEGIN"],
        *([""] * 4 + [label, *row] for label, row in about.items()),
        titles + [""] * 8,
        *(
            ["p1", name, "Sample", name[:-2], "", *cells(row, "NaN"), "9.5", "9.5"]
            for name, row in zip(SAMPLES, LINEAR, strict=True)
        ),
        *[["p1", "170261", "Calibrator", "", "", *["9.5"] * 7]] * 2,
    ]


def gct():
    return [
        ["#1.3"],
        ["5", "12", "2", "2"],
        ["id", "geneSymbol", "score", *SAMPLES],
        ["group", "na", "na", *(name[:-2] for name in SAMPLES)],
        ["dose", "na", "na", *["0.5"] * 11, "-666"],
        *([code, gene, "0.25", *row] for code, gene, row in proteins(LOGGED, "NA")),
    ]


def gct_old():
    return [
        ["#1.2"],
        ["5", "12"],
        ["NAME", "Description", *SAMPLES],
        *([code, gene, *row] for code, gene, row in proteins(LINEAR)),
    ]


def geo():
    groups = [f"group: {name[:-2]}" for name in SAMPLES]
    return [
        ["!Series_title", "A study, with a comma"],
        [],
        ["!Sample_title", *each("patient {1}")],
        ["!Sample_geo_accession", *SAMPLES],
        # The first sample lacks a characteristic, so its next one moves up.
        ["!Sample_characteristics_ch1", groups[0], *["time: 12:30"] * 11],
        ["!Sample_characteristics_ch1", "", *groups[1:]],
        ["!series_matrix_table_begin"],
        ["ID_REF", *SAMPLES],
        *([gene, *row] for _, gene, row in proteins(LOGGED, "null")),
        ["!series_matrix_table_end"],
    ]


def linkedomics():
    return [["attrib_name", *SAMPLES], *([gene, *row] for _, gene, row in proteins(LOGGED, "NA"))]


#: The rows, the tool, the features, the values, and how many features and samples are left out.
EXPORTS = {
    "maxquant": (maxquant(), "MaxQuant", ACCESSIONS, LINEAR, 3),
    "diann": (diann(), "DIA-NN", ACCESSIONS, LINEAR, 1),
    "fragpipe": (fragpipe(), "FragPipe", ACCESSIONS, LINEAR, 2),
    "tmt_integrator": (tmt_integrator(), "TMT-Integrator", ACCESSIONS, LOGGED, 1),
    "spectronaut": (spectronaut(), "Spectronaut", ACCESSIONS, LINEAR, 0),
    "spectronaut long": (spectronaut_long(), "Spectronaut", ACCESSIONS, LINEAR, 0),
    "proteome_discoverer": (proteome_discoverer(), "Proteome Discoverer", ACCESSIONS, LINEAR, 3),
    "olink_long": (olink_long(), "Olink", OLINK_IDS, LOGGED, 2),
    "olink_wide": (olink_wide(), "Olink", OLINK_IDS, LOGGED, 2),
    "somascan": (somascan(), "SomaScan", SEQ_IDS, LINEAR, 3),
    "gct": (gct(), "GCT", ACCESSIONS, LOGGED, 0),
    "gct 1.2": (gct_old(), "GCT", ACCESSIONS, LINEAR, 0),
    "geo": (geo(), "GEO", GENES, LOGGED, 0),
    "linkedomics": (linkedomics(), "LinkedOmics", GENES, LOGGED, 0),
}


def write(path, rows, delimiter="\t", encoding="utf-8", **dialect):
    with path.open("w", encoding=encoding, newline="") as stream:
        csv.writer(stream, delimiter=delimiter, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return path


def retitled(rows, change):
    return [[change(title) for title in rows[0]], *rows[1:]]
