"""Our rival methods' times, on the case for which their R packages' answers and times are known."""

from pathlib import Path

import pandas as pd

import nexon.peers
from benchmarks.cost import timed
from nexon.archive import read_archive
from nexon.simulation.methods import warm_up

_CASE = Path(__file__).resolve().parents[1] / "tests/fixtures/peers/graphr.npz"

#: Noted when the answers were made, on another machine, so a ratio is good only to its order of magnitude.
_PACKAGE_SECONDS = {"graphr": 1, "ssjgl": 85, "covdepge": 400}


def measure() -> pd.DataFrame:
    case, rows = read_archive(_CASE), []
    for method in nexon.peers.METHODS:
        warm_up(method)
        seconds = timed(nexon.peers.fit, case["X"], case["level"], method).cpu
        rows.append((method, seconds, _PACKAGE_SECONDS.get(method)))
    table = pd.DataFrame(rows, columns=["method", "seconds", "package_seconds"])
    return table.assign(ratio=table["package_seconds"] / table["seconds"])
