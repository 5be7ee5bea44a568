# The start and the end of a run. As a module, the workflow leaves both to its caller.
from snakemake.logging import logger as snakemake_logger

from nexon.workflow import warmup
from nexon.workflow.cautions import closing_cautions
from nexon.workflow.config import overridden
from nexon.workflow.lock import BUSY, claim_folder
from nexon.workflow.outcome import failures
from nexon.workflow.verdicts import Verdicts

VERDICTS = Verdicts(workflow)


def by_cohort(file):
    return {name: workflow.pathvars.apply(f"<results>/{name}/{file}") for name in COHORTS}


def methods_to_compile():
    """Those of the fits to come, if they will run in this environment and there is a core to spare."""
    elsewhere = workflow.non_local_exec or workflow.deployment_settings.deployment_method
    if not workflow.is_main_process or elsewhere or workflow.cores < 2:
        return []
    jobs = [job for job in workflow.dag.needrun_jobs() if job.name in ("fit", "tune")]
    methods = {COHORTS[job.wildcards.cohort]["model"]["method"] for job in jobs if job.name == "fit"}
    # Beside the sampler, tuning needs only the single networks' kernels.
    if "vbecm" not in methods and any(job.name == "tune" for job in jobs):
        methods.add("ssl")
    return sorted(methods)


if workflow.is_main_process and workflow.modifier.is_main_snakefile():
    # Now, since Snakemake looks at its own locks before `onstart`.
    if not workflow.output_settings.dryrun:
        claim_folder()
    snakemake_logger.addFilter(VERDICTS)
    for warning in overridden(config):
        snakemake_logger.warning(warning)
    pages = [workflow.pathvars.apply(page) for page in REPORTS]
    snakemake_logger.info(
        f"Reports: {', '.join(pages)}",
        extra={
            "reports": {"all": pages, "changes": list(by_cohort("changes.html").values())},
            "cautions": by_cohort("cautions.tsv"),
        },
    )


onstart:
    if workflow.is_main_process and not claim_folder():
        sys.exit(f"ERROR {BUSY.format(Path.cwd())}")
    warmup.start(methods_to_compile())


onsuccess:
    # Rule check prints them itself, and the `nexon` command leaves this record out for its own ending.
    if "check" not in {job.name for job in workflow.dag.targetjobs}:
        if text := closing_cautions(by_cohort("cautions.tsv")):
            snakemake_logger.warning(text, extra={"closing": True})


onerror:
    if summary := failures(workflow, VERDICTS):
        snakemake_logger.error(summary, extra={"failures": summary})
