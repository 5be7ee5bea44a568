"""Join the batches of replicates that separate jobs wrote."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from nexon.archive import read_archive
from nexon.errors import ConvergenceWarning
from nexon.files import PathLike


def read_batches(paths: Sequence[PathLike], count: int) -> dict[str, Any]:
    """The first `count` replicates. The last batch is always full, so that a larger count can reuse it."""
    joined: dict[str, Any] = {}
    done = 0
    for batch in map(read_archive, paths):
        taken = min(len(batch["converged"]), count - done)
        for name, values in batch.items():
            if name not in joined:
                joined[name] = np.empty((count, *values.shape[1:]), values.dtype)
            joined[name][done : done + taken] = values[:taken]
        done += taken
    if unsettled := count - joined["converged"].sum():
        message = f"{unsettled} of {count} replicate fits did not converge. They are counted as they stood."
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return joined
