from nexon.limits import count_levels
from nexon.model.gibbs.settings import MAX_LEVELS as MAX_SAMPLER_LEVELS

SOLVER_KEYS = ["start", "tol", "max_sweeps", "slab", "diagonal_rate"]
PROBIT_KEYS = ["expected_edges", "zeta_mean", "zeta_variance", "beta_shape", "beta_rate"]
CHECKED = "<results>/{cohort}/work/inputs_checked"


def not_yet_checked():
    """A pattern for the cohorts that lack the file CHECKED, so that once it exists, no job makes it.

    A change to STRING or a gene set must refit nothing. But Snakemake does not look for changes in any job
    below one that it will rerun, even across `ancient()`, and would keep a fit whose settings had changed too.
    """
    marker = Path(str(rules.overview.output[0])).with_name(Path(CHECKED).name)
    waiting = [name for name in COHORTS if not Path(str(marker).format(cohort=name)).exists()]
    return "|".join(map(re.escape, waiting)) or "(?!)"


def uses_sampler(name):
    return COHORTS[name]["model"]["method"] == "gibbs"


def model_settings(wildcards, *keys):
    return {"model": {key: COHORTS[wildcards.cohort]["model"][key] for key in keys}}


def tuning_settings(wildcards):
    return model_settings(wildcards, "spike", *SOLVER_KEYS) | {"tuning": COHORTS[wildcards.cohort]["tuning"]}


def fit_settings(wildcards):
    """Only those that the cohort's method reads, so that a change to another refits nothing."""
    if uses_sampler(wildcards.cohort):
        cohort = COHORTS[wildcards.cohort]
        own = {"sampler": cohort["sampler"], "prepare": {"impute": cohort["prepare"]["impute"]}}
        return model_settings(wildcards, "method", "threshold", "seed") | own
    model = model_settings(wildcards, "method", "threshold", "spike", *SOLVER_KEYS, *PROBIT_KEYS)
    return model | {"tuning": {"gamma": COHORTS[wildcards.cohort]["tuning"]["gamma"]}}


def tuned_fit_settings(wildcards):
    """For a job that tunes every level and then fits by vbecm."""
    keys = "threshold", "spike", *SOLVER_KEYS, *PROBIT_KEYS
    return tuning_settings(wildcards) | model_settings(wildcards, *keys)


def tuned_fit_cost(size, settings, method="vbecm"):
    """Of one job that tunes every level and then fits."""
    settings = settings | {"model": settings["model"] | {"method": method}}
    fit = sizing.fit(size, settings)
    return fit._replace(seconds=fit.seconds + sizing.all_tunings(size, settings).seconds)


def all_settings(wildcards):
    """Those of every method."""
    cohort = COHORTS[wildcards.cohort]
    sections = {name: cohort[name] for name in ("model", "tuning", "sampler")}
    return sections | {"prepare": {"impute": cohort["prepare"]["impute"]}}


def suits_sampler(name):
    return count_levels(COHORTS[name]) <= MAX_SAMPLER_LEVELS


def is_written(name, key):
    """Whether the config itself gives a key of a cohort's `model`."""
    own = config["cohorts"][list(COHORTS).index(name)]
    return any(key in place.get("model", {}) for place in (config, own))


def method_unchosen(wildcards):
    """Whether a cohort gets vbecm only because nothing was said. The paper's cohort is meant to."""
    name = wildcards.cohort
    return suits_sampler(name) and not (is_written(name, "method") or COHORTS[name]["paper"])


def ensemble_unused(wildcards):
    name = wildcards.cohort
    return is_written(name, "ensemble") and (uses_sampler(name) or not COHORTS[name]["paper"])


def fit_threads(wildcards, input):
    # A small fit spends its time in Python, and a job with several threads waits for them all to be free.
    if 0 < sizing.cohort_size(input.cohort).features < 64:
        return 1
    if uses_sampler(wildcards.cohort):
        return COHORTS[wildcards.cohort]["sampler"]["chains"]
    return level_count(wildcards)


def level_files(suffix):
    """One file for each level, by number: a level's name need not suit a path."""
    return lambda wildcards: [
        f"<results>/{wildcards.cohort}/work/tuning/{level + 1}.{suffix}"
        for level in range(level_count(wildcards))
    ]
