include: "functions/report.smk"


report: "../report/workflow.rst"


rule change_figures:
    """Draw the top features, the lead pairs and the changing block."""
    input:
        unpack(lambda wildcards: change_tables(wildcards.cohort)),
        **tables("features"),
        design=change_design_input,
        measured="<results>/{cohort}/work/measured.npz",
    output:
        **figure_files("changes"),
    priority: -10  # only the page waits on it
    resources:
        **sized_by_measured(),
    params:
        labelling=cohort_labelling,
    script:
        "../../scripts/report/change_figures.py"


rule network_figures:
    """Lay the features out, once for the figures and the page, and draw the networks and β."""
    input:
        **tables("features", "subnetworks"),
        fit="<results>/{cohort}/fit.npz",
    output:
        **figure_files("network"),
        layout="<results>/{cohort}/layout.tsv",
    priority: -10
    resources:
        **sized_by_cohort(sizing.analysis),
    params:
        labelling=cohort_labelling,
    script:
        "../../scripts/report/network_figures.py"


rule summary_figures:
    """Draw the hubs, STRING shares, enriched sets, tuning and convergence."""
    input:
        **tables("features", "hubs", "string", "gsea", "tuning"),
        fit="<results>/{cohort}/fit.npz",
        notes=notes("string", "gsea"),
    output:
        **figure_files("summary"),
    resources:
        **sized_by_cohort(sizing.analysis),
    params:
        labelling=cohort_labelling,
        method=setting("model/method"),
    script:
        "../../scripts/report/figures.py"


use rule summary_figures as permutation_figure with:
    input:
        **tables("trend_test", "trend_null"),
    output:
        **figure_files("permutations"),


use rule summary_figures as stability_figures with:
    input:
        **tables("features", "edge_stability", "hub_stability"),
        fit="<results>/{cohort}/fit.npz",
    output:
        **figure_files("resamples"),


rule report_page:
    """Write a cohort's report: one HTML file that needs no network."""
    input:
        unpack(page_inputs(fitted=True)),
        provenance="<results>/{cohort}/provenance.json",
    output:
        report(
            "<results>/{cohort}/report.html",
            caption="../report/report.rst",
            category="{cohort}",
            labels={"Result": "Interactive report"},
        ),
    resources:
        **sized_by_cohort(sizing.analysis),
    params:
        labelling=cohort_labelling,
        method=setting("model/method"),
        captions=page_captions(fitted=True),
        code=code("report/report_page", *PAGE_ASSETS),
    script:
        "../../scripts/report/report_page.py"


use rule report_page as changes_page with:
    input:
        unpack(page_inputs(fitted=False)),
        provenance="<results>/{cohort}/work/changes_provenance.json",
    output:
        "<results>/{cohort}/changes.html",
    params:
        captions=page_captions(fitted=False),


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
    resources:
        **sized_by_cohort(sizing.analysis),
    params:
        labelling={name: labelling(name) for name in COHORTS},
        code=code("report/index_page", *PAGE_ASSETS),
    script:
        "../../scripts/report/index_page.py"
