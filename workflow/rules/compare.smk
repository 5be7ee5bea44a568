include: "functions/compare.smk"


rule graphr:
    """Fit the rival method GraphR, from several random starts."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
        checked=ancient(CHECKED),
    output:
        table="<results>/{cohort}/graphr_beta.tsv",
        betas="<results>/{cohort}/work/graphr.npz",
        notes="<results>/{cohort}/notes/graphr.tsv",
    resources:
        **sized_by_cohort(graphr_cost),
    params:
        seed=setting("model/seed"),
    script:
        "../../scripts/compare/graphr.py"


rule graphr_gsea:
    """Run the model's ranked GSEA on the β of each of GraphR's starts."""
    input:
        betas="<results>/{cohort}/work/graphr.npz",
        features="<results>/{cohort}/features.tsv",
        gene_sets="<results>/{cohort}/work/gene_sets.json",
    output:
        table="<results>/{cohort}/graphr_gsea.tsv",
        starts="<results>/{cohort}/work/graphr_starts.tsv",
    resources:
        **sized_by_cohort(sizing.analysis),
    params:
        gsea=gsea_settings,
    script:
        "../../scripts/compare/graphr_gsea.py"


rule compared:
    """Set GraphR's enriched sets and edges beside the model's."""
    input:
        fit="<results>/{cohort}/fit.npz",
        gsea="<results>/{cohort}/work/gsea.tsv",
        graphr_beta="<results>/{cohort}/graphr_beta.tsv",
        graphr_starts="<results>/{cohort}/work/graphr_starts.tsv",
    output:
        table="<results>/{cohort}/compared_gsea.tsv",
        graphr_pdf="<results>/{cohort}/figures/graphr.pdf",
        graphr_png=report(
            "<results>/{cohort}/figures/graphr.png",
            caption="../report/graphr.rst",
            category="{cohort}",
            labels={"Result": "Beside GraphR"},
        ),
    resources:
        **sized_by_cohort(sizing.analysis),
    params:
        labelling=cohort_labelling,
    script:
        "../../scripts/compare/compared.py"
