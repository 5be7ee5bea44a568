import json

from nexon.limits import count_levels
from nexon.model.gibbs.settings import MAX_LEVELS as MAX_SAMPLER_LEVELS

# The keys of a cohort that decide its samples and features.
DESIGN_KEYS = (
    "name covariate levels cuts quantiles covariate_values sample_types subset feature_names paper "
    "expression_format samples_format genes_format prepare"
).split()


for name, cohort in COHORTS.items():
    if cohort["model"]["method"] == "gibbs" and count_levels(cohort) > MAX_SAMPLER_LEVELS:
        sys.exit(
            f'ERROR Config, cohort "{name}": there are {count_levels(cohort)} levels, and the sampler takes '
            f"up to {MAX_SAMPLER_LEVELS}. Merge levels, or set `model: {{method: vbecm}}`."
        )


def level_count(wildcards):
    """How many levels a cohort has. Its config alone tells."""
    return count_levels(COHORTS[wildcards.cohort])


def cohort_inputs(wildcards):
    """By role, the local paths of a cohort's own files."""
    cohort = COHORTS[wildcards.cohort]
    own = {role: source(cohort[role]) for role in catalogue.COHORT_ROLES if role in cohort}
    return {role: f"<resources>/{file}" for role, file in catalogue.xena_files(cohort).items()} | own


def design(wildcards):
    """As JSON, since mappings that differ only in order are equal, and the order of levels matters."""
    cohort = COHORTS[wildcards.cohort]
    return json.dumps({key: cohort[key] for key in DESIGN_KEYS if key in cohort}, ensure_ascii=False)


def strata_input(wildcards):
    """A cohort's table of strata, if its settings name any."""
    asked = COHORTS[wildcards.cohort]["robustness"]["strata"]
    return [f"<results>/{wildcards.cohort}/strata.tsv"] if asked else []
