from typing import Any

from nexon.cohort.cautions.case import Use
from nexon.cohort.cautions.checks import examine
from nexon.cohort.finding import findings_table
from nexon.cohort.observed import read_observed
from nexon.messages import warn
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    findings = examine(read_observed(snakemake.input.observed), Use(**snakemake.params.use))
    write_table(findings_table(findings), snakemake.output[0])
    # In brief, while a long fit can still be stopped. The run ends with them in full.
    for finding in findings:
        warn(finding.seen)
