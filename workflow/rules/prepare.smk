include: "functions/prepare.smk"


rule prepare:
    """Read a cohort, select its samples and features, impute and normalise."""
    input:
        unpack(cohort_inputs),
    output:
        cohort="<results>/{cohort}/cohort.npz",
        measured="<results>/{cohort}/work/measured.npz",
        observed="<results>/{cohort}/work/observed.npz",
        preparation="<results>/{cohort}/preparation.tsv",
        samples="<results>/{cohort}/samples.tsv",
        features="<results>/{cohort}/features.tsv",
        imputed="<results>/{cohort}/imputed.tsv",
        notes="<results>/{cohort}/notes/prepare.tsv",
    priority: 60
    resources:
        **sized_by_input(),
    params:
        design=design,
        sha256=setting("sha256"),
        contents=contents(cohort_inputs),
    script:
        "../../scripts/prepare/prepare.py"


rule examine:
    """Look for what would make the analysis wrong: codes for missing, failed or repeated samples, and more."""
    input:
        observed="<results>/{cohort}/work/observed.npz",
    output:
        "<results>/{cohort}/cautions.tsv",
    priority: 55
    resources:
        **sized_by_input(),
    params:
        use=intended_use,
    script:
        "../../scripts/prepare/examine.py"


rule quality_figures:
    """Draw each sample's values, the gaps and the principal components."""
    input:
        observed="<results>/{cohort}/work/observed.npz",
        cautions="<results>/{cohort}/cautions.tsv",
    output:
        **quality_files(),
    resources:
        **sized_by_input(),
    params:
        strata=strata_columns,
        covariate=setting("covariate"),
        simulated=setting("simulated"),
    script:
        "../../scripts/prepare/quality_figures.py"


rule strata:
    """Look up the stratum of each sample, within which permutations shuffle the levels."""
    input:
        unpack(cohort_inputs),
        cohort="<results>/{cohort}/cohort.npz",
    output:
        "<results>/{cohort}/strata.tsv",
    priority: 50
    resources:
        **sized_by_input(),
    params:
        design=design,
        strata=setting("robustness/strata"),
        contents=contents(cohort_inputs),
    script:
        "../../scripts/prepare/strata.py"


rule overview:
    """Sum up a cohort once all its inputs have been read and found sound."""
    input:
        annotations=lambda wildcards: annotation_inputs(wildcards),
        strata=strata_input,
        design=lambda wildcards: change_design_input(wildcards),
        cohort="<results>/{cohort}/cohort.npz",
        samples="<results>/{cohort}/samples.tsv",
        features="<results>/{cohort}/features.tsv",
        preparation="<results>/{cohort}/preparation.tsv",
        cautions="<results>/{cohort}/cautions.tsv",
        notes=collect("<results>/{{cohort}}/notes/{step}.tsv", step=["prepare", "method", "string"]),
    output:
        "<results>/{cohort}/work/overview.txt",
    localrule: True
    resources:
        mem_mb=1000,
        runtime=5,
    script:
        "../../scripts/prepare/overview.py"


rule check:
    """Read and check every input, and print the samples per level. Having no output, it always runs."""
    input:
        collect("<results>/{cohort}/work/overview.txt", cohort=COHORTS),
    localrule: True
    resources:
        mem_mb=250,
        runtime=1,
    script:
        "../../scripts/prepare/check.py"


rule demo_data:
    """Simulate the demo's cohort, interaction table and gene sets."""
    output:
        expression="<resources>/demo/expression.tsv",
        samples="<resources>/demo/samples.tsv",
        genes="<resources>/demo/genes.tsv",
        interactions="<resources>/demo/interactions.tsv",
        gene_sets="<resources>/demo/gene_sets.gmt",
    localrule: True
    resources:
        mem_mb=500,
        runtime=5,
    script:
        "../../scripts/prepare/demo_data.py"
