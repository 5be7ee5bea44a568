def asks_for_prediction(name):
    return COHORTS[name]["prediction"]["folds"] > 0


def predictors(name):
    """The methods that a cohort compares."""
    usual = ["gibbs"] * suits_sampler(name) + ["vbecm", "ledoit_wolf", "graphical_lasso"]
    return COHORTS[name]["prediction"]["methods"] or usual


def held_out_scores(wildcards):
    return collect(
        f"<results>/{wildcards.cohort}/work/prediction/{{method}}-{{fold}}.tsv",
        method=predictors(wildcards.cohort),
        fold=range(1, COHORTS[wildcards.cohort]["prediction"]["folds"] + 1),
    )


def predictor_settings(wildcards):
    """Only those that this method reads, so that a change to another refits nothing."""
    settings = all_settings(wildcards)
    own = {"prepare": settings["prepare"]}
    if wildcards.method == "gibbs":
        return own | model_settings(wildcards, "seed") | {"sampler": settings["sampler"]}
    return own | (tuned_fit_settings(wildcards) if wildcards.method in ("vbecm", "ssl") else {})


def held_out_cost(size, settings):
    """Of the dearest method."""
    return sizing.Cost(*map(max, *(tuned_fit_cost(size, settings, method) for method in ("vbecm", "gibbs"))))
