"""A forked job behaves as one that was started afresh."""

import json
import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux")

SNAKEFILE = """
rule all:
    input: collect("{name}.json", name=config["jobs"].split(","))

rule job:
    output: "{name}.json"
    threads: 2
    resources: tmpdir="scratch"
    script: "scripts/job.py"
"""

JOB = """
import json, os, sys, tempfile
loaded = "pandas" in sys.modules
import numpy, threadpoolctl
if snakemake.wildcards.name == "killed":
    import tqdm
    tqdm.tqdm.get_lock()
    os.kill(os.getpid(), 9)
if snakemake.wildcards.name == "failed":
    sys.exit(3)
seen = {
    "loaded": loaded,
    "marked": hasattr(numpy, "mark"),
    "threads": {library["num_threads"] for library in threadpoolctl.threadpool_info()} == {snakemake.threads},
    "temporary": os.path.basename(tempfile.gettempdir()),
}
numpy.mark = True
with open(snakemake.output[0], "w") as file:
    json.dump(seen, file)
"""

LAUNCH = """
import sys
from pathlib import Path
from nexon.cli import forks, launch
forks.FILES = Path(sys.argv[1])
sys.exit(launch.launch(["--keep-going", "--directory=.", "--config", f"jobs={sys.argv[2]}"]))
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "scripts").mkdir()
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    (tmp_path / "scripts/job.py").write_text(JOB)

    def run(jobs, ours=tmp_path, **settings):
        command = [sys.executable, "-P", "-c", LAUNCH, ours, jobs]
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | settings, capture_output=True)
        assert b"leaked" not in done.stderr
        return {path.stem: json.loads(path.read_text()) for path in tmp_path.glob("*.json")}

    return run


def test_jobs_share_the_imports_and_nothing_else_and_fail_alone(run, tmp_path):
    seen = run("a,killed,failed,b")
    expected = {"loaded": True, "marked": False, "threads": True, "temporary": "scratch"}
    assert seen == {"a": expected, "b": expected}
    (log,) = (tmp_path / ".snakemake/log").glob("*.log")
    assert "died with <Signals.SIGKILL: 9>" in log.read_text()
    assert "non-zero exit status 3" in log.read_text()


@pytest.mark.slow
@pytest.mark.parametrize("reason", ["asked", "not ours", "no socket"])
def test_jobs_are_otherwise_started_afresh(run, tmp_path, reason):
    # A socket's path may have about a hundred characters. Python 3.13 then finds another folder.
    (deep := tmp_path / ("x" * 120)).mkdir()
    options = {
        "asked": {"NEXON_NO_FORKS": "1"},
        "not ours": {"ours": deep},
        "no socket": {"TMPDIR": str(deep)},
    }
    seen = run("a", **options[reason])["a"]
    assert seen["temporary"] == "scratch"
    assert not seen["loaded"] or (reason == "no socket" and sys.version_info >= (3, 13))
