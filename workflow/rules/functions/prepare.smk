import json

from nexon.limits import count_levels
from nexon.model.gibbs.settings import MAX_LEVELS as MAX_SAMPLER_LEVELS

# The keys of a cohort that decide its samples and features.
DESIGN_KEYS = (
    "name covariate levels cuts quantiles covariate_values sample_types subset feature_names paper "
    "expression_format samples_format genes_format prepare exclude_samples exclude_features not_missing "
    "exact_values"
).split()

# Each picture's name in figures/ and in workflow/report/, and its title.
QUALITY_FIGURES = {
    "distributions": "Each sample's values",
    "missing": "Missing values",
    "components": "Principal components",
}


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
    return xena_inputs(cohort) | own


def design(wildcards):
    """As JSON, since mappings that differ only in order are equal, and the order of levels matters."""
    cohort = COHORTS[wildcards.cohort]
    return json.dumps({key: cohort[key] for key in DESIGN_KEYS if key in cohort}, ensure_ascii=False)


def strata_columns(wildcards):
    """The columns that the tests for change and the refitting test shuffle within."""
    given = [COHORTS[wildcards.cohort][section]["strata"] or [] for section in ("changes", "robustness")]
    return [name for names in given for name in ([names] if isinstance(names, str) else names)]


def intended_use(wildcards):
    """What a cohort is examined for."""
    cohort = COHORTS[wildcards.cohort]
    return {
        "method": cohort["model"]["method"],
        "tests": cohort["changes"]["permutations"] > 0,
        "subject": cohort["changes"]["subject"],
        "strata": strata_columns(wildcards),
    }


def quality_files():
    files = {}
    for name, title in QUALITY_FIGURES.items():
        stem = f"<results>/{{cohort}}/figures/{name}"
        labelling = {"category": "{cohort}", "labels": {"Result": title}}
        files[f"{name}_png"] = report(f"{stem}.png", caption=f"../report/{name}.rst", **labelling)
        files[f"{name}_pdf"] = f"{stem}.pdf"
    return files


def strata_input(wildcards):
    """A cohort's table of strata, if its settings name any."""
    asked = COHORTS[wildcards.cohort]["robustness"]["strata"]
    return [f"<results>/{wildcards.cohort}/strata.tsv"] if asked else []
