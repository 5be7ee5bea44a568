CHANGE_TABLES = ("changes", "changed_features", "changed_pairs", "changed_gene_sets")


def is_tested(name):
    return COHORTS[name]["changes"]["permutations"] > 0


def change_tables(name):
    """By name, the tables of the tests for change, if the cohort's settings ask for them."""
    return {table: f"<results>/{name}/{table}.tsv" for table in CHANGE_TABLES if is_tested(name)}


def change_design(wildcards):
    cohort = COHORTS[wildcards.cohort]
    own = cohort["changes"]
    return {"strata": own["strata"] or cohort["robustness"]["strata"], "subject": own["subject"]}


def change_design_input(wildcards):
    """A cohort's table of strata and subjects, if its settings name any."""
    asked = is_tested(wildcards.cohort) and any(change_design(wildcards).values())
    return [f"<results>/{wildcards.cohort}/design.tsv"] if asked else []


def change_pages(wildcards):
    if not (tested := list(filter(is_tested, COHORTS))):
        sys.exit("ERROR Config: `changes.permutations` is 0 for every cohort, so there is no test. Raise it.")
    return [f"<results>/{name}/changes.html" for name in tested]


def measured_size(wildcards):
    return sizing.cohort_size(str(rules.prepare.output.measured).format(cohort=wildcards.cohort))


def change_threads(wildcards):
    """A panel takes a second, and should not keep the fit waiting."""
    return 1 if measured_size(wildcards).features <= 500 else 16


def sized_by_measured():
    def cost(wildcards, input):
        size = measured_size(wildcards)
        replicates = 1 + COHORTS[wildcards.cohort]["changes"]["permutations"]
        products = replicates * size.samples * (size.levels - 1) * size.features**2
        return sizing.Cost(4e8 + size.features * (150 * size.samples + 60 * replicates), 4e-11 * products)

    return requests(cost)
