"""The sampler of release 1.0.0, taken from the checkout's history, as a yardstick."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

from nexon.model.estimate import Array
from nexon.model.procedure import Groups

COMMIT = "6e71d75"

_PROGRAM = """
import sys, time, numpy as np, nexon
X, level = np.load("X.npy"), np.load("level.npy")
nexon.fit(X[:, :5], level, method="gibbs")  # compiles
start = time.process_time()
fit = nexon.fit(X, level, method="gibbs", threads=1)
np.savez(sys.argv[1], ppi=fit.ppi, seconds=time.process_time() - start)
"""


def release_fit(groups: Groups, kept: Path) -> tuple[Array, float] | None:
    """Its PPIs and processor time, which stay in `kept`. None if the history does not go back that far."""
    if not kept.exists():
        command = ["git", "-C", str(Path(__file__).parents[1]), "archive", COMMIT, "nexon"]
        try:
            source = subprocess.run(command, capture_output=True, check=True).stdout
        except (OSError, subprocess.CalledProcessError):
            return None
        with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(source)) as archive:
            archive.extractall(folder, filter="data")
            np.save(Path(folder, "X.npy"), np.vstack(groups.values))
            np.save(Path(folder, "level.npy"), np.repeat(groups.covariate, list(map(len, groups.values))))
            program = [sys.executable, "-c", _PROGRAM, str(kept.resolve())]
            subprocess.run(program, cwd=folder, env=os.environ | {"PYTHONPATH": folder}, check=True)
    with np.load(kept) as stored:
        return stored["ppi"], float(stored["seconds"])
