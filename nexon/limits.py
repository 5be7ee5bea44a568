"""The largest problems that are accepted. Each limit is well above real use, and quick to check."""

from collections.abc import Mapping
from typing import Any

from nexon.errors import InputError

MAX_FEATURES = 5000  #: in a fit
MAX_LEVELS = 20
MAX_SAMPLES = 200_000
MAX_UNPACKED_BYTES = 2 * 10**9  #: of one input file
MAX_TABLE_BYTES = 10**9  #: of a table that is held in memory whole
MAX_CELLS = 100_000_000  #: of one input table; of a tool's export, only the values that are taken count
MAX_EXPORT_BYTES = 20 * 10**9  #: of a tool's export as text, which is streamed and never held
MAX_ROW_BYTES = 50 * 10**6  #: of one line of a table
MAX_DOWNLOAD_BYTES = MAX_EXPORT_BYTES  #: of one download, which goes to disk and is never held
MAX_LINKS_BYTES = 16 * 2**30  #: of STRING links, unpacked and streamed; the human ones hold under 1 GB
MAX_PROTEINS = 1_000_000  #: named in STRING's links or protein.info; wheat has about 110,000
MAX_LINE_LENGTH = 2_000_000  #: characters in a line of a STRING or GMT file
MAX_GENE_SETS = 500_000  #: of one cohort
MAX_SET_MEMBERS = 20_000_000  #: in all of a cohort's gene sets together

MIN_FEATURES = 2
MIN_LEVEL_SIZE = 5  #: a level with fewer samples is refused
SMALL_LEVEL = 30  #: a level with fewer samples gets a warning


def count_levels(cohort: Mapping[str, Any]) -> int:
    """How many levels a cohort's settings give, before any file is read."""
    if points := cohort.get("cuts") or cohort.get("quantiles"):
        return points if isinstance(points, int) else len(points) + 1
    return len(cohort["levels"])


def fit_memory(samples: int, features: int, levels: int) -> int:
    """About how many bytes a joint fit holds: its P by P matrices, and a few copies of the data."""
    return 8 * ((10 * levels + 12) * features**2 + 4 * samples * features)


def format_bytes(count: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:,.1f} TB"


def check_size(samples: int, features: int, levels: int, where: str) -> None:
    """Refuse a problem that is past a limit. `where` names the data, and starts the message."""
    limits = [
        (levels, MAX_LEVELS, "levels", "Merge levels, or cut a continuous covariate into a few groups."),
        (
            features,
            MAX_FEATURES,
            "features",
            "Keep the most variable ones (`prepare.top_variable` in the workflow), "
            "and check that samples and features are not swapped.",
        ),
        (samples, MAX_SAMPLES, "samples", "Fit a random subset of them."),
    ]
    for count, limit, what, way_out in limits:
        if count > limit:
            raise InputError(
                f"{where} has {count:,} {what}, and the limit is {limit:,}: the fit would need about "
                f"{format_bytes(fit_memory(samples, features, levels))} of memory. {way_out}"
            )
