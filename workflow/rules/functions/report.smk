# Each figure's name in figures/ and in workflow/report/, and its title, by the job that draws it.
FIGURES = {
    "changes": {
        "changed_features": "Changing features",
        "lead_pairs": "Lead pairs",
        "changing_block": "The changing block",
    },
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
    "quality": QUALITY_FIGURES,
    "permutations": {"trend_test": "Permutation test"},
    "resamples": {"edge_stability": "Stability of edges", "hub_stability": "Stability of hubs"},
}
WITHOUT_A_FIT = ("changes", "quality")
FIT_TABLES = "tuning edges beta subnetworks hubs string string_pairs gsea layout".split()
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


def page_figures(name, fitted=True):
    """The figures that a cohort's settings ask for."""
    asked = COHORTS[name]["robustness"] | {"changes": is_tested(name)}
    jobs = [job for job in FIGURES if asked.get(job, True) and (fitted or job in WITHOUT_A_FIT)]
    return [figure for job in jobs for figure in FIGURES[job]] + ["graphr"] * (
        fitted and asks_for_graphr(name)
    )


def page_inputs(fitted):
    """What a page reads, but for its provenance: the whole report's, or that of the tests for change alone."""

    def files(wildcards):
        name, cohort = wildcards.cohort, COHORTS[wildcards.cohort]
        made = dict.fromkeys(["samples", "features", "cautions", "preparation"], True)
        steps = {"prepare": True, "design": change_design_input(wildcards), "changes": is_tested(name)}
        own = change_tables(name)
        if fitted:
            asked = cohort["robustness"]
            made |= dict.fromkeys(FIT_TABLES, True) | {
                "claims": cohort["paper"],
                "diagnostics": uses_sampler(name),
            }
            steps |= dict.fromkeys(["method", "tuning", "fit", "string", "gsea"], True)
            steps |= {"trends": asked["permutations"], "stability": asked["resamples"]}
            made["prediction"] = steps["prediction"] = asks_for_prediction(name)
            steps["graphr"] = asks_for_graphr(name)
            own |= compared_tables(name)
            own |= robustness_tables(wildcards) | {"fit": f"<results>/{name}/fit.npz"}
        return {
            **own,
            **tables(*filter(made.get, made), cohort=name),
            **{f"{each}_png": f"<results>/{name}/figures/{each}.png" for each in page_figures(name, fitted)},
            "notes": notes(*filter(steps.get, steps), cohort=name),
            "measured": f"<results>/{name}/work/measured.npz",
        }

    return files


def page_captions(fitted):
    """The page and `snakemake --report` share their captions."""
    folder = ROOT / "workflow" / "report"
    return lambda wildcards: {
        name: (folder / f"{name}.rst").read_text(encoding="utf-8")
        for name in page_figures(wildcards.cohort, fitted)
    }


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
        own |= change_tables(name)
        own |= {"fit": f"<results>/{name}/fit.npz", "notes": notes("gsea", cohort=name)}
        files |= {f"{name}/{key}": path for key, path in own.items()}
    return files
