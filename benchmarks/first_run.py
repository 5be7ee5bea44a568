"""From a fresh clone to the demo's report, against release 1.0.0. Each run installs and compiles anew."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.sampler_release import COMMIT

PAIRS = 3
_CACHES = ("XDG_CACHE_HOME", "UV_CACHE_DIR", "PIP_CACHE_DIR", "MPLCONFIGDIR", "TMPDIR")
_INHERITED = ("NEXON_VENV", "NUMBA_CACHE_DIR")


def seconds_to_report(commit: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        clone, caches = Path(folder, "clone"), Path(folder, "caches")
        caches.mkdir()
        subprocess.run(["git", "clone", "-q", "--no-checkout", Path(__file__).parents[1], clone], check=True)
        subprocess.run(["git", "-C", clone, "checkout", "-q", commit], check=True)
        settings = {name: value for name, value in os.environ.items() if name not in _INHERITED}
        # ./run has put this checkout's environment first, where a new user has their own Python.
        settings["PATH"] = os.pathsep.join(
            place for place in os.get_exec_path() if not Path(place).with_name("pyvenv.cfg").exists()
        )
        settings |= dict.fromkeys(_CACHES, str(caches))
        start = time.perf_counter()
        subprocess.run(["./run", "demo"], cwd=clone, env=settings, check=True, capture_output=True)
        return time.perf_counter() - start


def measure() -> pd.DataFrame:
    """The two take turns, since a shared machine's pace drifts. Only what is committed counts."""
    table = pd.DataFrame(
        {"seconds_1.0.0": seconds_to_report(COMMIT), "seconds": seconds_to_report("HEAD")}
        for _ in range(PAIRS)
    )
    return table.assign(share=table["seconds"] / table["seconds_1.0.0"])
