# The start and the end of a run. As a module, the workflow leaves both to its caller.
from snakemake.logging import logger as snakemake_logger

from nexon.workflow.config import overridden
from nexon.workflow.lock import BUSY, claim_folder
from nexon.workflow.outcome import failures

if workflow.is_main_process and workflow.modifier.is_main_snakefile():
    # Now, since Snakemake looks at its own locks before `onstart`.
    if not workflow.output_settings.dryrun:
        claim_folder()
    for warning in overridden(config):
        snakemake_logger.warning(warning)
    pages = [workflow.pathvars.apply(page) for page in REPORTS]
    snakemake_logger.info(f"Reports: {', '.join(pages)}", extra={"reports": pages})


onstart:
    if workflow.is_main_process and not claim_folder():
        sys.exit(f"ERROR {BUSY.format(Path.cwd())}")


onerror:
    if summary := failures(workflow):
        snakemake_logger.error(summary, extra={"failures": summary})
