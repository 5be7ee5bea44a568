# Each figure's name in figures/ and in workflow/report/, and its title, by the job that draws it.
FIGURES = {
    "network": {
        "networks": "Networks",
        "beta": "β heat map",
        "subnetwork_positive": "Positive β subnetwork",
        "subnetwork_negative": "Negative β subnetwork",
    },
    "summary": {
        "hubs": "Hubs",
        "string": "STRING shares",
        "gsea": "Gene set enrichment",
        "tuning": "Tuning",
        "convergence": "Convergence",
    },
    "permutations": {"trend_test": "Permutation test"},
    "resamples": {"edge_stability": "Stability of edges", "hub_stability": "Stability of hubs"},
}
PAGE_ASSETS = ("report/templates/*", "report/static/*", "report/vendor/*")


def tables(*names, cohort="{cohort}"):
    return {name: f"<results>/{cohort}/{name}.tsv" for name in names}


def notes(*steps, cohort="{cohort}"):
    return [f"<results>/{cohort}/notes/{name}.tsv" for name in steps]


def figure_files(job):
    files = {}
    for name, title in FIGURES[job].items():
        stem = f"<results>/{{cohort}}/figures/{name}"
        files[f"{name}_pdf"] = f"{stem}.pdf"
        files[f"{name}_png"] = report(
            f"{stem}.png", caption=f"../report/{name}.rst", category="{cohort}", labels={"Result": title}
        )
    return files


def page_figures(wildcards):
    """The figures that a cohort's settings ask for."""
    asked = COHORTS[wildcards.cohort]["robustness"]
    return [name for job, figures in FIGURES.items() if asked.get(job, True) for name in figures]


def page_inputs(wildcards):
    name, cohort = wildcards.cohort, COHORTS[wildcards.cohort]
    asked = cohort["robustness"]
    optional = {"claims": cohort["paper"], "diagnostics": uses_sampler(name)}
    steps = ["prepare", "tuning", "fit", "string", "gsea"]
    steps += [step for step, key in [("trends", "permutations"), ("stability", "resamples")] if asked[key]]
    return {
        "notes": notes(*steps, cohort=name),
        **tables(*(table for table, made in optional.items() if made), cohort=name),
        **robustness_tables(wildcards),
        **{f"{each}_png": f"<results>/{name}/figures/{each}.png" for each in page_figures(wildcards)},
    }


def page_captions(wildcards):
    """The page and `snakemake --report` share their captions."""
    folder = ROOT / "workflow" / "report"
    return {name: (folder / f"{name}.rst").read_text(encoding="utf-8") for name in page_figures(wildcards)}


def labelling(name):
    """The settings that change how a cohort's results are labelled."""
    return {"covariate": str(COHORTS[name]["covariate"]), "simulated": COHORTS[name]["simulated"]}


def cohort_labelling(wildcards):
    return labelling(wildcards.cohort)


def compared_files(wildcards):
    """The index's inputs, each named "<cohort>/<table>"."""
    files = {}
    for name, cohort in COHORTS.items():
        tested = ["trend_test"] if cohort["robustness"]["permutations"] else []
        own = tables("features", "edges", "hubs", "gsea", *tested, cohort=name)
        own |= {"fit": f"<results>/{name}/fit.npz", "notes": notes("gsea", cohort=name)}
        files |= {f"{name}/{key}": path for key, path in own.items()}
    return files
