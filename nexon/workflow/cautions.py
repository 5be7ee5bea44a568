"""A run's last words on its data. Snakemake's own process says them, so this imports nothing heavy."""

import csv
from collections.abc import Mapping
from pathlib import Path

from nexon.files import PathLike
from nexon.messages import bullet


def closing_cautions(tables: Mapping[str, PathLike]) -> str:
    """The cautions in each cohort's cautions.tsv, if it has been written. Empty if there are none."""
    # A caution may list every feature of a proteome.
    csv.field_size_limit(2**31 - 1)
    lines = []
    for cohort, path in tables.items():
        if not Path(path).is_file():
            continue
        with Path(path).open(encoding="utf-8", newline="") as stream:
            messages = [row["message"] for row in csv.DictReader(stream, delimiter="\t")]
        if messages:
            lines += [f"CAUTION {cohort}: read this before you trust the results.", *map(bullet, messages)]
    return "\n".join(lines)
