"""The sampler of release 1.0.0, taken from the checkout's history, as a yardstick."""

import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from nexon.model.estimate import Array
from nexon.model.procedure import Groups

COMMIT = "6e71d75"

_PROGRAM = """
import pickle, sys, time, warnings, numpy as np, nexon
warnings.simplefilter("ignore")
cohorts, fits = pickle.load(sys.stdin.buffer), []
nexon.fit(cohorts[0][0][:, :5], cohorts[0][1], method="gibbs")  # compiles
for X, level in cohorts:
    start = time.process_time()
    fits.append((nexon.fit(X, level, method="gibbs", threads=1).ppi, time.process_time() - start))
with open("fits.pickle", "wb") as stream:
    pickle.dump(fits, stream)
"""


def release_fits(cohorts: Sequence[Groups]) -> list[tuple[Array, float]]:
    """Each cohort's PPIs and processor time. Empty if the history does not go back that far."""
    command = ["git", "-C", str(Path(__file__).parents[1]), "archive", COMMIT, "nexon"]
    try:
        source = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return []
    data = [(np.vstack(own.values), np.repeat(own.covariate, list(map(len, own.values)))) for own in cohorts]
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(source)) as archive:
        archive.extractall(folder, filter="data")
        settings = os.environ | {"PYTHONPATH": folder, "OPENBLAS_NUM_THREADS": "1"}
        program = [sys.executable, "-c", _PROGRAM]
        subprocess.run(program, input=pickle.dumps(data), cwd=folder, env=settings, check=True)
        return list(pickle.loads(Path(folder, "fits.pickle").read_bytes()))
