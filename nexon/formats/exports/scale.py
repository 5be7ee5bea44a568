"""Whether an export's values are raw intensities or logarithms."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from nexon.model.estimate import Array


@dataclass(frozen=True)
class Scale:
    """What a tool's documentation says of a quantity."""

    kind: Literal["intensity", "linear", "log", "undeclared"]  #: "linear" ones, such as ratios, may be small
    levelled: bool | None = False  #: None: only if the values are logarithms, and so have been processed
    zero_is_missing: bool = False


INTENSITY = Scale("intensity", zero_is_missing=True)
UNDECLARED = Scale("undeclared", levelled=None)

#: No log2 of an intensity reaches the first, and values past the second are no logarithms at all.
_LARGEST_LOG, _PLAINLY_RAW = 50, 100


def judge_scale(values: Array, scale: Scale) -> tuple[bool, str]:
    """Whether the values are linear, and a sentence if that was judged and not declared."""
    if scale.kind in ("linear", "log"):
        return scale.kind == "linear", ""
    low, high = np.nanmin(values), np.nanmax(values)
    span = f"run from {low:.4g} to {high:.4g}"
    if scale.kind == "intensity":
        # People take logs in Perseus or R, and save the table under the same titles.
        if low < 0 or (high < _LARGEST_LOG and np.nanmedian(values) > 8 and np.nansum(values % 1) > 0):
            return False, f"The values {span}, so they are taken as logged after export (`prepare.log`)."
        return True, ""
    start = f"The file does not declare its scale. Its values {span}, so they are taken"
    if high <= _PLAINLY_RAW:
        return False, f"{start} as logarithms (`prepare.log`)."
    if low < 0:
        return False, f"{start} as they are: some have no logarithm (`prepare.log`, `prepare.pseudocount`)."
    return True, f"{start} as raw intensities (`prepare.log`)."
