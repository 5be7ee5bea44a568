from typing import Any

import pandas as pd

from nexon.archive import read_archive
from nexon.model.pairs import to_pairs
from nexon.simulation.exchange import read_findings
from nexon.simulation.scores import calibration, score
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    scores, bins = {}, {}
    for (scenario, method), edges, truth in zip(
        snakemake.params.runs, snakemake.input.edges, snakemake.input.truth, strict=True
    ):
        adjacency = read_archive(truth)["adjacency"]
        findings = read_findings(edges, *adjacency.shape[:2])
        run = scenario, method, snakemake.wildcards.seed
        scores[run] = score(findings, to_pairs(adjacency))
        bins[run] = calibration(findings, to_pairs(adjacency))
    keys = ["scenario", "method", "seed"]
    write_table(pd.concat(scores, names=keys).reset_index(keys), snakemake.output.scores)
    write_table(pd.concat(bins, names=keys).reset_index(keys), snakemake.output.bins)
