PAPER_COHORTS = [name for name, cohort in COHORTS.items() if cohort["paper"]]

# Each item's place in the paper, its content, and its file in <results>. A PNG has a PDF beside it.
PAPER_STUDY = [
    ("Figure 1", "The model", "paper/figures/model.png"),
    ("Table 1", "AUC of SSL and NExON-Bayes by level, beside the paper's", "simulation/table1.tsv"),
    ("Figure 2", "Recovery of β at 20 features", "simulation/figures/beta_recovery.png"),
    ("Figure 3", "Precision and recall of the rivals by level", "simulation/figures/comparison.png"),
    ("Figure 3, text", "Verdicts on what the paper says of the rivals", "simulation/claims.tsv"),
    ("Table S1", "The same comparison, with MCC, accuracy and sparsity", "simulation/comparison.tsv"),
    ("Supplement 2.4", "Scenarios of our own that depart from the model", "simulation/figures/scenarios.png"),
    ("Supplement 2.4", "Every method's accuracy in every scenario", "simulation/accuracy.tsv"),
    ("Supplement 2.5", "Run time by features and levels", "simulation/figures/runtime.png"),
    ("Supplement 2.5", "The times in seconds", "simulation/runtime.tsv"),
    ("Supplement 2.5, text", "Verdicts on what the paper says of run time", "simulation/runtime_claims.tsv"),
]
PAPER_APPLICATION = [
    ("Figure 4, left", "The pairs of most positive β", "figures/subnetwork_positive.png"),
    ("Figure 4, right", "The pairs of most negative β", "figures/subnetwork_negative.png"),
    ("Supplement 3.1 and 3.2", "Edges that STRING validates", "figures/string.png"),
    ("Supplement 3.1 and 3.2", "Hubs by stage", "figures/hubs.png"),
    ("Tables S5 and S6", "Gene sets enriched in NExON-Bayes's β", "gsea.tsv"),
    ("Tables S5 and S6", "Gene sets enriched in GraphR's β", "graphr_gsea.tsv"),
    ("Tables S5 and S6", "The two methods' enriched sets, side by side", "figures/graphr.png"),
    ("Application, text", "Verdicts on what the paper says of breast cancer", "claims.tsv"),
    ("Application", "The whole report", "report.html"),
]
PAPER_ITEMS = PAPER_STUDY + [
    (item, content, f"{name}/{file}") for name in PAPER_COHORTS for item, content, file in PAPER_APPLICATION
]
