report: "../report/workflow.rst"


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
    return {
        **tables(*["claims"] * cohort["paper"], cohort=name),
        **tables(*["diagnostics"] * uses_sampler(name), cohort=name),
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


def page_settings(wildcards):
    from nexon.data.urls import redact_all

    return redact_all(COHORTS[wildcards.cohort])


def compared_files(wildcards):
    """The index's inputs, each named "<cohort>/<table>"."""
    files = {}
    for name, cohort in COHORTS.items():
        tested = ["trend_test"] if cohort["robustness"]["permutations"] else []
        own = tables("features", "edges", "hubs", "gsea", *tested, cohort=name)
        own |= {"fit": f"<results>/{name}/fit.npz", "notes": notes("gsea", cohort=name)}
        files |= {f"{name}/{key}": path for key, path in own.items()}
    return files


rule network_figures:
    """Lay the features out, once for the figures and the page, and draw the networks and β."""
    input:
        **tables("subnetworks"),
        fit="<results>/{cohort}/fit.npz",
    output:
        **figure_files("network"),
        layout="<results>/{cohort}/layout.tsv",
    log:
        "<logs>/{cohort}/network_figures.log",
    conda:
        "../../envs/nexon.yaml"
    threads: 1
    resources:
        mem_mb=1500,
        runtime=20,
    params:
        labelling=cohort_labelling,
        code=code("network_figures"),
    script:
        "../../scripts/network_figures.py"


rule summary_figures:
    """Draw the hubs, STRING shares, enriched sets, tuning and convergence."""
    input:
        **tables("hubs", "string", "gsea", "tuning"),
        fit="<results>/{cohort}/fit.npz",
        notes=notes("string", "gsea"),
    output:
        **figure_files("summary"),
    log:
        "<logs>/{cohort}/summary_figures.log",
    conda:
        "../../envs/nexon.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        labelling=cohort_labelling,
        method=setting("model/method"),
        code=code("figures"),
    script:
        "../../scripts/figures.py"


use rule summary_figures as permutation_figure with:
    input:
        **tables("trend_test", "trend_null"),
    output:
        **figure_files("permutations"),
    log:
        "<logs>/{cohort}/permutation_figure.log",


use rule summary_figures as stability_figures with:
    input:
        **tables("edge_stability", "hub_stability"),
        fit="<results>/{cohort}/fit.npz",
    output:
        **figure_files("resamples"),
    log:
        "<logs>/{cohort}/stability_figures.log",


rule report_page:
    """Write a cohort's report: one HTML file that needs no network."""
    input:
        unpack(page_inputs),
        **tables("samples", "features", "tuning", "edges", "beta", "subnetworks", "hubs"),
        **tables("string", "string_pairs", "gsea", "layout"),
        fit="<results>/{cohort}/fit.npz",
        notes=notes("prepare", "tuning", "fit", "string", "gsea"),
    output:
        report(
            "<results>/{cohort}/report.html",
            caption="../report/report.rst",
            category="{cohort}",
            labels={"Result": "Interactive report"},
        ),
    log:
        "<logs>/{cohort}/report_page.log",
    conda:
        "../../envs/nexon.yaml"
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        labelling=cohort_labelling,
        method=setting("model/method"),
        captions=page_captions,
        settings=page_settings,
        code=code("report_page", *PAGE_ASSETS),
    script:
        "../../scripts/report_page.py"


rule index_page:
    """Compare the cohorts: their shared edges, hubs and gene sets."""
    input:
        unpack(compared_files),
    output:
        report(
            "<results>/index.html",
            caption="../report/index.rst",
            category="All cohorts",
            labels={"Result": "Comparison"},
        ),
    log:
        "<logs>/index_page.log",
    conda:
        "../../envs/nexon.yaml"
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        labelling={name: labelling(name) for name in COHORTS},
        code=code("index_page", *PAGE_ASSETS),
    script:
        "../../scripts/index_page.py"
