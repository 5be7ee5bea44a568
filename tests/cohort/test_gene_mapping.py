import pandas as pd
import pytest

from nexon.annotation.symbols import antibody_genes, genes_from_names
from nexon.errors import InputError


@pytest.mark.parametrize(
    ("names", "genes"),
    [
        (["4EBP1PT37T46", "4E-BP1_pT37_T46-R-V", "X4EBP1_pT37T46", "EIF4EBP1|4E-BP1_pT37T46"], ["EIF4EBP1"]),
        (["AKTPS473", "Akt_pS473-R-V", "Akt_pS473.R.V", "AKT1 AKT2 AKT3|Akt"], ["AKT1", "AKT2", "AKT3"]),
        (["PDK1PS241", "PDK1-R-V", "PDK1|PDK1_pS241"], ["PDPK1"]),
        (["ERALPHAPS118", "ER-α", "er alpha"], ["ESR1"]),
        (["GSK3_pS9", "GSK3ALPHABETAPS21S9"], ["GSK3A", "GSK3B"]),
        (["PRPS1", "glucose"], []),
    ],
)
def test_antibody_styles(names, genes):
    assert [list(antibody_genes(name)) for name in names] == [genes] * len(names)


@pytest.mark.parametrize(
    "expected",
    [
        {
            "TP53": "TP53",
            "PDK1": "PDK1",
            "HLA-A": "HLA-A",
            "C1orf112": "C1orf112",
            "F2": "F2",
            "HER2": "ERBB2",
        },
        {"Trp53": "Trp53", "Actb": "Actb", "Scd1": "Scd1", "Egfr": "Egfr", "Arhgdia": "Arhgdia"},
        {"TP53|7157": "TP53", "KRAS (3845)": "KRAS", "AKT1_S473": "AKT1", "HBA1;HBA2": "HBA1 HBA2"},
        {"TP53": "TP53", "EGFR": "EGFR", "MYC": "MYC", "glucose": "", "my marker": ""},
        {"PDK1": "PDPK1", "P53": "TP53", "CYCLINB1": "CCNB1", "FOXP3": "FOXP3", "NEW1|Novel-ab": "NEW1"},
    ],
)
def test_names_are_judged_together(expected):
    assert [" ".join(genes) for genes in genes_from_names(list(expected))] == list(expected.values())


@pytest.mark.parametrize(
    "names",
    [
        *(
            [pattern.format(number) for number in range(1, 60)]
            for pattern in ["x{}", "feature_{}", "P{}", "{}"]
        ),
        ["glucose", "Alanine", "LACTATE", "citric acid", "PC(34:1)", "ATP", "urea"],
        ["P04637", "Q9Y6K9-2", "A0A024R161", "ENSG00000141510", "HMDB0000122"],
    ],
)
def test_what_is_no_gene(names):
    assert not any(genes_from_names(names))


def test_a_cohort_without_genes_says_so(run, expression):
    expression.columns = [f"x{number}" for number in range(5)]
    assert set(run().features["genes"]) == {""}
    assert "No feature maps to a gene" in run.notes
    assert run(feature_names="symbols").features["genes"].tolist() == list(expression.columns)


def test_a_users_table_overrides_the_names(run):
    table = "Feature;Gene\nAKT1;AKT3, AKT2\negfr;ERBB2\negfr;EGFR\nMTOR;\nTP53;NA\nother;X\n"
    assert run(genes=table).features["genes"].tolist() == ["AKT3;AKT2", "EGFR;ERBB2", "GATA3", "", "NA"]
    assert 'No gene was found for 1 of 5 features: "MTOR"' in run.notes
    assert run(genes="feature,gene\nAKT1,NA\nEGFR,NA\n").features["genes"][:2].tolist() == ["", ""]


@pytest.mark.parametrize(
    ("table", "message"),
    [("feature,symbol\nAKT1,A\n", 'no column "gene"'), ("feature,gene\nq,A\n", "names none of the features")],
)
def test_bad_gene_tables(run, table, message):
    with pytest.raises(InputError, match=f"genes.csv.*{message}"):
        run(genes=table)


def test_the_antibody_table_agrees_with_the_corrected_reference(real_data):
    reference = pd.read_csv(real_data / "reference" / "RPPA_to_gene.txt", sep="\t", index_col=0)["gene"]
    names = pd.read_csv(real_data / "mirror/TCGA.BRCA.sampleMap/RPPA_RBN.gz", sep="\t", usecols=[0]).iloc[
        :, 0
    ]
    reference.index = reference.index.str.upper().str.replace(r"[\W_]", "", regex=True)
    theirs = {name: set(",".join(reference[[name]]).split(",")) for name in names}
    ours = dict(zip(names, map(set, genes_from_names(names.tolist())), strict=True))
    assert {name: genes for name, genes in ours.items() if genes != theirs[name]} == {
        "PDK1PS241": {"PDPK1"},
        "NFKBP65PS536": {"RELA"},
        "P90RSKPT359S363": {"RPS6KA1"},
        "MRE11": {"MRE11"},
    }
    assert len(set().union(*ours.values())) == 108
    assert sum(len(genes) > 1 for genes in ours.values()) == 7


def test_the_antibody_table_agrees_with_cbioportal(real_data):
    names = pd.read_csv(real_data / "formats" / "data_rppa.txt", sep="\t", usecols=[0]).iloc[:, 0]
    pairs = [name.split("|") for name in names]
    differing = {genes for genes, antibody in pairs if set(antibody_genes(antibody)) != set(genes.split())}
    assert differing == {"PDK1", "NFKB1", "MRE11A", "SCD1"}
