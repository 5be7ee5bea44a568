"""Whole runs on a real system. They need root on Linux, and the packages that .ci/run installs."""

import fcntl
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

# Every rule of the demo, with few replicates.
FEW = "robustness={permutations: 3, resamples: 2, batch_size: 4}"


@pytest.fixture(scope="session")
def require():
    def check(*programs):
        lacking = [name for name in programs if not shutil.which(name)] + ["root"] * (os.geteuid() != 0)
        if lacking:
            unavailable = pytest.fail if os.environ.get("NEXON_REQUIRE_SYSTEM") else pytest.skip
            unavailable(f"needs {', '.join(lacking)}")

    return check


@pytest.fixture(scope="session")
def run():
    """Run a command to its end, and give all that it said. Unless told otherwise, it must succeed."""

    def run(*command, status=0, **options):
        done = subprocess.run(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=1500, **options
        )
        assert done.returncode == status, done.stdout
        return done.stdout

    return run


@pytest.fixture(scope="session")
def demo():
    """The demo's command line for a folder."""

    def command(folder, *more, program=(sys.executable, "-m", "nexon")):
        return [*program, "demo", "--directory", str(folder), "--config", FEW, *more]

    return command


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory, run, demo):
    """The folder of one plain run on one core, which all of pytest's workers share."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "undisturbed"
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "results/demo/report.html").exists():
            # `./run demo` does not install scikit-learn.
            (barred := base / "barred").mkdir()
            (barred / "sklearn.py").write_text("raise ImportError('the demo must do without')")
            run(*demo(folder, "--cores", "1"), env=os.environ | {"PYTHONPATH": str(barred)})
    return folder


@pytest.fixture(scope="session")
def compare(undisturbed):
    """Check a run's files against the undisturbed run's, byte for byte: all its tables, or all there are."""

    def files(results, pattern):
        return {
            path.relative_to(results): path.read_bytes()
            for path in results.rglob(pattern)
            if path.is_file() and not path.name.startswith(".")
        }

    def compare(results: Path, pattern="*.tsv", complete=True):
        expected, found = files(undisturbed / "results/demo", pattern), files(results, pattern)
        assert Path("edges.tsv") in expected
        assert [name for name in found if found[name] != expected.get(name)] == []
        if complete:
            assert found.keys() == expected.keys()

    return compare
