import csv


def annotation_sources(wildcards):
    """By role, the local paths of the STRING and gene-set files that a cohort uses."""
    cohort, files = COHORTS[wildcards.cohort], annotation_files(wildcards.cohort)
    # Only where a download could be saved does the plan wait for the data: a dry run cannot see past that.
    if cohort.get("tcga") or cohort.get("genes") or not any(map(is_download, files.values())):
        return files
    features = checkpoints.genes_mapped.get(cohort=wildcards.cohort).rule.input.features
    with open(features.format(cohort=wildcards.cohort), encoding="utf-8", newline="") as stream:
        # The score tests take features that the fit leaves out.
        rows = (row for row in csv.DictReader(stream, delimiter="\t") if row["genes"])
        return files if any("True" in (row["used"], row.get("tested")) for row in rows) else {}


def annotation_inputs(wildcards):
    """A cohort's parsed STRING pairs and gene sets. They need no fit, so they can show a bad file early."""
    return [f"<results>/{wildcards.cohort}/{file}" for file in ("string_pairs.tsv", "work/gene_sets.json")]


def with_role(files, prefix):
    return {role: path for role, path in files.items() if role.startswith(prefix)}


def links_key(files):
    """Names an index after its STRING files alone, so that all cohorts with those files share it."""
    return short_hash(repr(with_role(files, "string")))


def links_index(wildcards):
    files = annotation_sources(wildcards)
    return f"<resources>/indexed/string-{links_key(files)}.parquet" if "string_links" in files else []


def indexed_files(wildcards):
    files = next(files for files in map(annotation_files, COHORTS) if links_key(files) == wildcards.key)
    return with_role(files, "string")


def gene_set_files(wildcards):
    return list(with_role(annotation_sources(wildcards), "gene_sets").values())


def string_threshold(wildcards):
    return catalogue.out_of_1000(COHORTS[wildcards.cohort]["string"]["threshold"])


def gsea_settings(wildcards):
    """All but the sets' addresses, which may hold credentials, and whose files are inputs."""
    return {key: value for key, value in COHORTS[wildcards.cohort]["gsea"].items() if key != "gene_sets"}


def ensemble_members(name):
    """The fits beside the run's own. The sampler averages over its draws, and needs none."""
    return [] if uses_sampler(name) else range(1, COHORTS[name]["model"]["ensemble"])


def ensemble_fits(kind):
    return lambda wildcards: [
        f"<results>/{wildcards.cohort}/work/ensemble/{member}.{kind}.npz"
        for member in ensemble_members(wildcards.cohort)
    ]


def ensemble_tables(wildcards):
    names = ("hubs", "string", "gsea") if ensemble_members(wildcards.cohort) else ()
    return {f"ensemble_{name}": f"<results>/{wildcards.cohort}/work/ensemble/{name}.tsv" for name in names}


def ensemble_cost(size, settings):
    one, count = sizing.analysis(size, settings), settings["model"]["ensemble"]
    return sizing.Cost(count * one.bytes, count * (one.seconds + 2))
