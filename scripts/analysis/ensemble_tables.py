import warnings
from typing import Any

import pandas as pd

from nexon.analysis.enrichment import Gsea, enrichment_table
from nexon.analysis.hubs import hub_table
from nexon.analysis.validation import validation_table
from nexon.annotation.by_feature import feature_genes
from nexon.errors import NexonWarning
from nexon.formats.gmt import load_gene_sets
from nexon.storage import read_fit
from nexon.tables import read_table, write_table
from nexon.workflow.step import step

snakemake: Any

# The run's own steps give the same warnings.
with step(snakemake), warnings.catch_warnings(action="ignore", category=NexonWarning):
    files, settings = snakemake.input, Gsea(**snakemake.params.gsea)
    fits = list(map(read_fit, files.fits))
    genes = feature_genes(read_table(files.features), fits[0].features)
    sets, pairs = load_gene_sets(files.gene_sets), read_table(files.pairs)
    tables = {
        "hubs": map(hub_table, fits),
        "string": (
            validation_table(both, pairs, genes) for both in zip(fits, map(read_fit, files.ssls), strict=True)
        ),
        "gsea": (enrichment_table(fit.beta, genes, sets, settings, snakemake.threads) for fit in fits),
    }
    for name, own in tables.items():
        numbered = [table.assign(member=member) for member, table in enumerate(own, start=1)]
        write_table(pd.concat(numbered), snakemake.output[name])
