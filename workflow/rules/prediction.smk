include: "functions/prediction.smk"


rule hold_out:
    """Tune and fit one method without one fold of the samples, and score its predictions of them."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
        design=lambda wildcards: change_design_input(wildcards),
        checked=ancient(CHECKED),
    output:
        "<results>/{cohort}/work/prediction/{method,[a-z_]+}-{fold,[0-9]+}.tsv",
    resources:
        **sized_by_cohort(held_out_cost),
    params:
        settings=predictor_settings,
        normalise=setting("prepare/normalise"),
        folds=setting("prediction/folds"),
        seed=setting("prediction/seed"),
    script:
        "../../scripts/prediction/hold_out.py"


rule prediction:
    """Compare the methods on the samples that were held out from their fits."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
        scores=held_out_scores,
    output:
        table="<results>/{cohort}/prediction.tsv",
        notes="<results>/{cohort}/notes/prediction.tsv",
    resources:
        **sized_by_cohort(sizing.analysis),
    params:
        folds=setting("prediction/folds"),
    script:
        "../../scripts/prediction/prediction.py"
