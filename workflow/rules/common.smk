import os
import re
import shlex
import sys
from pathlib import Path

# As a module, `workflow.basedir` is the caller's folder.
ROOT = Path(str(workflow.current_basedir)).resolve().parents[1]
if (ROOT / "nexon").is_dir() and str(ROOT) not in sys.path:
    sys.path.insert(0, str(ROOT))

# Snakemake does not quote Python's path when it starts a job.
if shlex.quote(sys.executable) != sys.executable:
    python_folder, sys.executable = os.path.split(sys.executable)
    os.environ.update(PATH=os.pathsep.join([python_folder, *os.get_exec_path()]))

from nexon.sources.urls import redact_all
from nexon.errors import InputError
from nexon.workflow.code import contents_of, fingerprint
from nexon.workflow.config import load_schema, resolve
from nexon.workflow.typed import as_typed


configfile: str(ROOT / "config" / "config.yaml")


SCHEMA = load_schema(ROOT / "workflow" / "schemas" / "config.schema.yaml")
try:
    CONFIG = resolve(as_typed(config, workflow.configfiles, SCHEMA), SCHEMA)
except InputError as error:
    sys.exit(f"ERROR {redact_all(str(error))}")

COHORTS = {cohort["name"]: cohort for cohort in CONFIG["cohorts"]}


wildcard_constraints:
    cohort="|".join(map(re.escape, COHORTS)),


def setting(path):
    """One cohort's setting, such as "hubs/percentile", for `params`: a change to it reruns the job."""

    def get(wildcards):
        value = COHORTS[wildcards.cohort]
        for key in path.split("/"):
            value = value.get(key)
        return value

    return get


def code(script, *assets):
    """For `params`: a change to the code that scripts/<script>.py runs reruns the job."""
    return fingerprint(ROOT / "scripts" / f"{script}.py", *assets)


def contents(*input_functions):
    """For `params`: a user's file that is replaced reruns the job, even if the new one has an older date."""

    def digests(wildcards):
        groups = [function(wildcards) for function in input_functions]
        paths = [path for group in groups for path in (group.values() if isinstance(group, dict) else group)]
        # The workflow's own files are dated as they are made.
        return contents_of(path for path in paths if not path.startswith("<"))

    return digests


def robustness_tables(wildcards):
    """The robustness tables that a cohort's settings ask for, by name."""
    asked = COHORTS[wildcards.cohort]["robustness"]
    names = []
    if asked["permutations"]:
        names += ["trend_test", "trend_null", "pair_trends", "feature_trends", "gene_set_trends"]
    if asked["resamples"]:
        names += ["edge_stability", "hub_stability", "beta_stability", "resample_edges"]
    return {name: f"<results>/{wildcards.cohort}/{name}.tsv" for name in names}
