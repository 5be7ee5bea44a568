import json

from nexon.model.gibbs.settings import MAX_LEVELS as MAX_SAMPLER_LEVELS

# The keys of a cohort that decide its samples and features.
DESIGN_KEYS = (
    "name covariate levels cuts quantiles covariate_values sample_types subset feature_names paper "
    "expression_format samples_format genes_format prepare"
).split()


def count_levels(cohort):
    if points := cohort.get("cuts") or cohort.get("quantiles"):
        return points if isinstance(points, int) else len(points) + 1
    return len(cohort["levels"])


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
    own = {role: source(cohort[role]) for role in sources.COHORT_ROLES if role in cohort}
    return {role: f"<resources>/{file}" for role, file in sources.xena_files(cohort).items()} | own


def design(wildcards):
    """As JSON, since mappings that differ only in order are equal, and the order of levels matters."""
    cohort = COHORTS[wildcards.cohort]
    return json.dumps({key: cohort[key] for key in DESIGN_KEYS if key in cohort}, ensure_ascii=False)


def strata_input(wildcards):
    """A cohort's table of strata, if its settings name any."""
    asked = COHORTS[wildcards.cohort]["robustness"]["strata"]
    return [f"<results>/{wildcards.cohort}/strata.tsv"] if asked else []


rule prepare:
    """Read a cohort, select its samples and features, impute and normalise."""
    input:
        unpack(cohort_inputs),
    output:
        cohort="<results>/{cohort}/cohort.npz",
        samples="<results>/{cohort}/samples.tsv",
        features="<results>/{cohort}/features.tsv",
        imputed="<results>/{cohort}/imputed.tsv",
        notes="<results>/{cohort}/notes/prepare.tsv",
    log:
        "<logs>/{cohort}/prepare.log",
    priority: 60
    conda:
        "../../envs/nexon.yaml"
    threads: 1
    resources:
        mem_mb=4000,
        runtime=20,
    params:
        design=design,
        sha256=setting("sha256"),
        code=code("prepare", "data/antibodies.tsv"),
    script:
        "../../scripts/prepare.py"


rule strata:
    """Look up the stratum of each sample, within which permutations shuffle the levels."""
    input:
        unpack(cohort_inputs),
        cohort="<results>/{cohort}/cohort.npz",
    output:
        "<results>/{cohort}/strata.tsv",
    log:
        "<logs>/{cohort}/strata.log",
    priority: 50
    conda:
        "../../envs/nexon.yaml"
    threads: 1
    resources:
        mem_mb=4000,
        runtime=20,
    params:
        design=design,
        strata=setting("robustness/strata"),
        code=code("strata"),
    script:
        "../../scripts/strata.py"


rule overview:
    """Sum up a cohort once all its inputs have been read and found sound."""
    input:
        annotations=lambda wildcards: annotation_inputs(wildcards),
        strata=strata_input,
        cohort="<results>/{cohort}/cohort.npz",
        samples="<results>/{cohort}/samples.tsv",
        features="<results>/{cohort}/features.tsv",
        notes=["<results>/{cohort}/notes/prepare.tsv", "<results>/{cohort}/notes/string.tsv"],
    output:
        "<results>/{cohort}/work/overview.txt",
    log:
        "<logs>/{cohort}/overview.log",
    localrule: True
    conda:
        "../../envs/nexon.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        code=code("overview"),
    script:
        "../../scripts/overview.py"


rule check:
    """Read and check every input, and print the samples per level. Having no output, it always runs."""
    input:
        collect("<results>/{cohort}/work/overview.txt", cohort=COHORTS),
    log:
        "<logs>/check.log",
    localrule: True
    conda:
        "../../envs/nexon.yaml"
    threads: 1
    resources:
        mem_mb=250,
        runtime=1,
    script:
        "../../scripts/check.py"


rule demo_data:
    """Simulate the demo's cohort, interaction table and gene sets."""
    output:
        expression="<resources>/demo/expression.tsv",
        samples="<resources>/demo/samples.tsv",
        genes="<resources>/demo/genes.tsv",
        interactions="<resources>/demo/interactions.tsv",
        gene_sets="<resources>/demo/gene_sets.gmt",
    log:
        "<logs>/demo_data.log",
    localrule: True
    conda:
        "../../envs/nexon.yaml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        code=code("demo_data"),
    script:
        "../../scripts/demo_data.py"
