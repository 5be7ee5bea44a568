"""The kinds of array in these tests, whose sums over samples are in single precision."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating]
Singles = NDArray[np.float32]
Indices = NDArray[np.intp]
Counts = NDArray[np.int64]
