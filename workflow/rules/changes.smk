include: "functions/changes.smk"


rule changes:
    """Test what changes along the covariate, and report it, with no fit."""
    input:
        change_pages,
    localrule: True


rule change_design:
    """Look up each sample's stratum and subject."""
    input:
        unpack(cohort_inputs),
        cohort="<results>/{cohort}/cohort.npz",
    output:
        table="<results>/{cohort}/design.tsv",
        notes="<results>/{cohort}/notes/design.tsv",
    priority: 50
    resources:
        **sized_by_input(),
    params:
        design=design,
        columns=change_design,
        contents=contents(cohort_inputs),
    script:
        "../../scripts/changes/design.py"


rule score_tests:
    """Test the network, and each feature, pair and gene set, against shuffles of the levels."""
    input:
        measured="<results>/{cohort}/work/measured.npz",
        features="<results>/{cohort}/features.tsv",
        gene_sets="<results>/{cohort}/work/gene_sets.json",
        design=change_design_input,
    output:
        **{table: f"<results>/{{cohort}}/{table}.tsv" for table in CHANGE_TABLES},
        notes="<results>/{cohort}/notes/changes.tsv",
    priority: 45
    threads: change_threads
    resources:
        **sized_by_measured(),
    params:
        permutations=setting("changes/permutations"),
        seed=setting("changes/seed"),
        fdr=setting("changes/fdr"),
        min_size=setting("gsea/min_size"),
        max_size=setting("gsea/max_size"),
    script:
        "../../scripts/changes/score_tests.py"
