"""On a first run, compile the kernels in the background while the steps before the fit are at work."""

import atexit
import gc
import os
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress

from nexon.workflow.code import PACKAGE


def start(methods: Iterable[str]) -> None:
    """A fit that needs a kernel meanwhile waits for it, and does not compile it again."""
    for method in methods:
        # Only a guess that saves a second: it is the kernels' cache that decides what is compiled.
        if any(PACKAGE.glob(f"model/{'gibbs' if method == 'gibbs' else 'vbecm'}/__pycache__/*.nbc")):
            continue
        with suppress(OSError):
            compiler = subprocess.Popen(
                [sys.executable, "-m", __name__, method],
                cwd=PACKAGE.parent,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            atexit.register(compiler.kill)


def rehearse(method: str) -> None:
    """Fit a few random samples, which calls the kernels as real ones do."""
    import numpy as np

    from nexon.model.gibbs.settings import Sampling
    from nexon.model.procedure import Groups, estimate
    from nexon.model.settings import Settings

    values = list(np.random.default_rng(0).normal(size=(3, 40, 20)))
    groups = Groups(values, np.arange(3.0), ["a", "b", "c"], [f"x{number}" for number in range(20)])
    estimate(groups, Settings(method, sampling=Sampling(chains=1, sweeps=30, warmup=30)))


if __name__ == "__main__":
    gc.disable()
    rehearse(sys.argv[1])
    os._exit(0)  # the kernels are on disk, and to free the compiler's objects would take a second
