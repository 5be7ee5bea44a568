include: "functions/paper.smk"


rule paper:
    """Make every table and figure of the paper, and an index to them. config/paper.yaml has its settings."""
    input:
        [f"<results>/{file}" for _, _, file in PAPER_ITEMS],
    output:
        table="<results>/paper/index.tsv",
        page="<results>/paper/index.html",
    resources:
        **sized(),
    params:
        entries=[entry[:2] for entry in PAPER_ITEMS],
        simulation=SIMULATION,
        cohorts=PAPER_COHORTS,
        code=code("paper/index", *PAGE_ASSETS),
    script:
        "../../scripts/paper/index.py"


rule model_figure:
    """Draw the model as a plate diagram."""
    output:
        multiext("<results>/paper/figures/model", ".pdf", ".png"),
    resources:
        **sized(),
    script:
        "../../scripts/paper/model_figure.py"
