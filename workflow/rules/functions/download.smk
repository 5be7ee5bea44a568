import os
from functools import cache
from urllib.parse import quote

from snakemake.logging import logger as snakemake_logger

from nexon.sources import catalogue
from nexon.sources.urls import is_url, local_name, redact, short_hash
from nexon.workflow.inputs import copy_name, file_fault, hide_credentials, needs_copy, not_yet_fetched

snakemake_logger.addFilter(hide_credentials)

RESOURCES = Path(workflow.pathvars.apply("<resources>"))
COPIES = catalogue.local_copies(CONFIG, RESOURCES)
INPUT_FAULTS = {}
ORIGINALS = {}


def source(location):
    """The local path of a user's path or URL. Call it from an input function."""
    path = catalogue.local_path(location)
    if is_url(path):
        return f"<resources>/{local_name(location)}"
    if needs_copy(path, RESOURCES):
        ORIGINALS[copy_name(path)] = path
        return f"<resources>/{copy_name(path)}"
    resolved = path if os.path.exists(path) else rules.fetch.rule.pathvars.apply(path)
    fault = file_fault(resolved, any(location == each.get("expression") for each in COHORTS.values()))
    if fault is None or any(each.is_producer(resolved) for each in workflow.rules):
        return path
    # A missing input would stop the planning of every cohort. A job that fails stops only those that need it.
    key = short_hash(path)
    INPUT_FAULTS[key] = fault
    return f"<resources>/unreadable/{key}"


def original(wildcards):
    """The user's path behind a copy, quoted so that Snakemake reads nothing into it."""
    return quote(ORIGINALS[wildcards.key])


def xena_inputs(cohort):
    """By role, the local paths of the files that a cohort's settings take from Xena."""
    return {role: f"<resources>/{file}" for role, file in catalogue.xena_files(cohort, COPIES).items()}


def origin(path):
    """The path, or the URL without its credentials, that a local input came from."""
    file = Path(rules.fetch.rule.pathvars.apply(str(path)))
    if file.exists() and (record := catalogue.origin_file(file)).is_file():
        return record.read_text(encoding="utf-8")
    if file.is_relative_to(RESOURCES) and not file.exists():
        for address in catalogue.addresses(file.relative_to(RESOURCES).as_posix(), CONFIG):
            if is_url(address) or os.path.exists(address):
                return redact(address)
    return str(file)


@cache
def annotation_files(cohort):
    """By role, the local paths of the STRING and gene-set files that a cohort's settings name."""
    string = COHORTS[cohort]["string"]
    files = {}
    if string["enabled"]:
        for kind in ("links", "info"):
            if string[kind]:
                files[f"string_{kind}"] = source(string[kind])
            elif species := catalogue.string_species(string):
                files[f"string_{kind}"] = f"<resources>/{catalogue.string_file(string, kind, species)}"
    for number, entry in enumerate(COHORTS[cohort]["gsea"]["gene_sets"], start=1):
        library = catalogue.is_library(entry) and not os.path.isfile(entry)
        files[f"gene_sets_{number}"] = f"<resources>/gene_sets/{entry}.gmt" if library else source(entry)
    return files


def is_download(path):
    return re.fullmatch(f"<resources>/({catalogue.FETCHABLE})", path) is not None


def all_downloads(wildcards):
    """Every file that the cohorts take from Xena, STRING, Enrichr or a URL."""
    paths = set()
    for name, cohort in COHORTS.items():
        paths |= set(xena_inputs(cohort).values())
        paths |= {source(cohort[role]) for role in catalogue.COHORT_ROLES if cohort.get(role)}
        paths |= set(annotation_files(name).values())
    return sorted(filter(is_download, paths))
