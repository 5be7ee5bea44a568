"""Show a feature that is named by an accession, as a tool's export has it, under its gene."""

import re

import pandas as pd

# UniProt; Ensembl, RefSeq, Olink and the like; SomaScan; Entrez and Affymetrix.
_ACCESSION = re.compile(
    r"(?:(?:sp|tr)\|)?((?:[OPQ]\d[A-Z0-9]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z0-9]{2}\d){1,2})(?:-\d+)?"
    r"|[A-Z]+_?\d{5,}(?:\.\d+)?|(?:seq\.)?\d+(?:[-._]\d+)*(?:\w*_at)?)(?:[;,|].*)?"
)


def readable_names(features: pd.DataFrame) -> dict[str, str]:
    """From features.tsv, a label such as "TP53 (P04637)" for each such feature. No two are alike."""
    labels, taken = {}, set(features["feature"])
    for name, genes in zip(features["feature"], features["genes"], strict=True):
        known = genes.split(";")
        if genes and name not in labels and (found := _ACCESSION.fullmatch(name)) and found[1] not in known:
            label = f"{known[0]} ({found[1]})"
            labels[name] = f"{known[0]} ({name})" if label in taken else label
            taken.add(labels[name])
    return labels
