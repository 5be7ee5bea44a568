import json

from nexon.sources.urls import redact_all
from nexon.workflow.code import package_fingerprint
from nexon.workflow.provenance import commit


def resolved_settings(wildcards):
    """As JSON, which keeps the order of levels."""
    return json.dumps(redact_all(COHORTS[wildcards.cohort]), default=str)


def gene_set_sources(wildcards):
    return with_role(annotation_sources(wildcards), "gene_sets")
