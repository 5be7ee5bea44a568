include: "functions/provenance.smk"


rule provenance:
    """Record a cohort's inputs, settings, seeds, package versions and commit."""
    input:
        unpack(cohort_inputs),
        unpack(annotation_sources),
        # A new fit may have been made with new package versions.
        fit="<results>/{cohort}/fit.npz",
    output:
        "<results>/{cohort}/provenance.json",
    localrule: True
    resources:
        mem_mb=250,
        runtime=5,
    params:
        settings=resolved_settings,
        contents=contents(cohort_inputs, annotation_sources),
        commit=lambda wildcards: commit(),
        code=lambda wildcards: package_fingerprint(ROOT / "scripts"),
    script:
        "../../scripts/provenance/provenance.py"


use rule provenance as changes_provenance with:
    input:
        unpack(cohort_inputs),
        unpack(gene_set_sources),
        # As above, for the tests.
        fit="<results>/{cohort}/changes.tsv",
    output:
        "<results>/{cohort}/work/changes_provenance.json",
    params:
        contents=contents(cohort_inputs, gene_set_sources),
