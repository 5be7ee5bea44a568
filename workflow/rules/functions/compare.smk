def asks_for_graphr(name):
    return "graphr" in COHORTS[name]["compare"]


def rival_tables(wildcards):
    """What the paper's claims about GraphR are judged on, if the cohort asks for it."""
    asked = asks_for_graphr(wildcards.cohort)
    return {"graphr_starts": f"<results>/{wildcards.cohort}/work/graphr_starts.tsv"} if asked else {}


def compared_tables(name):
    """What a cohort's report shows of GraphR, by name."""
    names = ["graphr_beta", "graphr_gsea", "compared_gsea"] if asks_for_graphr(name) else []
    return {table: f"<results>/{name}/{table}.tsv" for table in names}


def graphr_cost(size, settings):
    """Of all its starts."""
    starts = 5 if size.features <= 250 else 1
    return sizing.Cost(600 * size.features**2, starts * 1e-6 * size.features**3)
