SOLVER_KEYS = ["start", "tol", "max_sweeps", "slab", "diagonal_rate"]
PROBIT_KEYS = ["expected_edges", "zeta_mean", "zeta_variance", "beta_shape", "beta_rate"]


def uses_sampler(name):
    return COHORTS[name]["model"]["method"] == "gibbs"


def model_settings(wildcards, *keys):
    return {"model": {key: COHORTS[wildcards.cohort]["model"][key] for key in keys}}


def tuning_settings(wildcards):
    return model_settings(wildcards, "spike", *SOLVER_KEYS) | {"tuning": COHORTS[wildcards.cohort]["tuning"]}


def fit_settings(wildcards):
    """Only those that the cohort's method reads, so that a change to another refits nothing."""
    if uses_sampler(wildcards.cohort):
        sampler = COHORTS[wildcards.cohort]["sampler"]
        return model_settings(wildcards, "method", "threshold", "seed") | {"sampler": sampler}
    return model_settings(wildcards, "method", "threshold", *SOLVER_KEYS, *PROBIT_KEYS)


def fit_threads(wildcards):
    if uses_sampler(wildcards.cohort):
        return COHORTS[wildcards.cohort]["sampler"]["chains"]
    return level_count(wildcards)


def level_files(suffix):
    """One file for each level, by number: a level's name need not suit a path."""
    return lambda wildcards: [
        f"<results>/{wildcards.cohort}/work/tuning/{level + 1}.{suffix}"
        for level in range(level_count(wildcards))
    ]


rule tune:
    """Choose one level's spike by the BIC of single-network fits."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
        # Every input must have been found sound first, but a change to STRING or a gene set refits nothing.
        checked=ancient("<results>/{cohort}/work/overview.txt"),
    output:
        tuning="<results>/{cohort}/work/tuning/{level,[0-9]+}.npz",
        notes="<results>/{cohort}/work/tuning/{level,[0-9]+}.notes.tsv",
    log:
        "<logs>/{cohort}/tune/{level}.log",
    priority: 40
    conda:
        "../../envs/nexon.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        settings=tuning_settings,
        code=code("tune"),
    script:
        "../../scripts/tune.py"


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
    log:
        "<logs>/{cohort}/tuning.log",
    conda:
        "../../envs/nexon.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        threshold=setting("model/threshold"),
        code=code("tuning"),
    script:
        "../../scripts/tuning.py"


rule fit:
    """Fit all levels jointly."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
        checked=ancient("<results>/{cohort}/work/overview.txt"),
        tunings=lambda wildcards: [] if uses_sampler(wildcards.cohort) else level_files("npz")(wildcards),
    output:
        fit="<results>/{cohort}/fit.npz",
        notes="<results>/{cohort}/notes/fit.tsv",
    log:
        "<logs>/{cohort}/fit.log",
    priority: 40
    conda:
        "../../envs/nexon.yaml"
    threads: fit_threads
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        settings=fit_settings,
        code=code("fit"),
    script:
        "../../scripts/fit.py"


rule diagnostics:
    """List R-hat and the effective sample size of each quantity that the sampler traces."""
    input:
        fit="<results>/{cohort}/fit.npz",
    output:
        "<results>/{cohort}/diagnostics.tsv",
    log:
        "<logs>/{cohort}/diagnostics.log",
    conda:
        "../../envs/nexon.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        code=code("diagnostics"),
    script:
        "../../scripts/diagnostics.py"
