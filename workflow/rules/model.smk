include: "functions/model.smk"


rule method_notes:
    """Name the settings that the cohort's method ignores, and say if no method was chosen."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
    output:
        notes="<results>/{cohort}/notes/method.tsv",
    priority: 50
    localrule: True
    resources:
        **sized_by_cohort(sizing.analysis),
    params:
        settings=all_settings,
        unchosen=method_unchosen,
        ensemble_unused=ensemble_unused,
    script:
        "../../scripts/model/method_notes.py"


rule inputs_checked:
    """Hold a cohort's first fit back until every input has been found sound."""
    input:
        rules.overview.output,
    output:
        touch(CHECKED),
    wildcard_constraints:
        cohort=not_yet_checked(),
    priority: 50
    localrule: True


rule tune:
    """Choose one level's spike by the BIC of single-network fits."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
        checked=ancient(CHECKED),
    output:
        tuning="<results>/{cohort}/work/tuning/{level,[0-9]+}.npz",
        notes="<results>/{cohort}/work/tuning/{level,[0-9]+}.notes.tsv",
    log:
        "<logs>/{cohort}/tune/{level}.log",
    priority: 40
    resources:
        **sized_by_cohort(sizing.tuning),
    params:
        settings=tuning_settings,
    script:
        "../../scripts/model/tune.py"


rule tuning:
    """Gather the levels' BIC curves, and their single-network fits, which are the comparator."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
        tunings=level_files("npz"),
        notes=level_files("notes.tsv"),
    output:
        table="<results>/{cohort}/tuning.tsv",
        ssl="<results>/{cohort}/ssl.npz",
        level_notes="<results>/{cohort}/notes/tuning.tsv",
    resources:
        **sized_by_cohort(sizing.analysis),
    params:
        threshold=setting("model/threshold"),
    script:
        "../../scripts/model/tuning.py"


rule fit:
    """Fit all levels jointly."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
        checked=ancient(CHECKED),
        tunings=lambda wildcards: [] if uses_sampler(wildcards.cohort) else level_files("npz")(wildcards),
    output:
        fit="<results>/{cohort}/fit.npz",
        notes="<results>/{cohort}/notes/fit.tsv",
    priority: 40
    threads: fit_threads
    resources:
        **sized_by_cohort(sizing.fit),
    params:
        settings=fit_settings,
    script:
        "../../scripts/model/fit.py"


rule diagnostics:
    """List R-hat and the effective sample size of each quantity that the sampler traces."""
    input:
        fit="<results>/{cohort}/fit.npz",
    output:
        "<results>/{cohort}/diagnostics.tsv",
    resources:
        **sized_by_cohort(sizing.analysis),
    script:
        "../../scripts/model/diagnostics.py"
