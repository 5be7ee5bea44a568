"""A prepared cohort in a few lines, for the terminal."""

import textwrap

import pandas as pd

from nexon.cohort.cohort import Cohort
from nexon.limits import fit_memory, format_bytes


def _left_out(table: pd.DataFrame, what: str, most: int = 10) -> list[str]:
    counts = table.loc[~table["used"], "reason"].value_counts()
    lines = [f"  {count:>6,}  {reason}" for reason, count in counts[:most].items()]
    if len(counts) > most:
        lines.append(f"  {counts[most:].sum():>6,}  for other reasons; see {what}.tsv")
    return [f"  {what.capitalize()} left out", *lines] if lines else []


def overview(
    name: str, cohort: Cohort, samples: pd.DataFrame, features: pd.DataFrame, notes: list[str]
) -> str:
    """The samples per level, what was left out and why, and the warnings."""
    mapped = (features["used"] & (features["genes"] != "")).sum()
    memory = format_bytes(fit_memory(len(cohort.samples), len(cohort.features), len(cohort.levels)))
    levels = zip(cohort.levels, cohort.groups(), strict=True)
    lines = [
        f"Cohort {name}: {len(cohort.samples):,} of {len(samples):,} samples and {len(cohort.features):,} of "
        f"{len(features):,} features, {mapped:,} with genes. The fit's matrices will take about {memory}.",
        "  Samples per level",
        *(f"  {len(group):>6,}  {level}" for level, group in levels),
        *_left_out(samples, "samples"),
        *_left_out(features, "features"),
        *(["  Warnings"] if notes else []),
        *(
            textwrap.fill(
                note, 110, initial_indent="    - ", subsequent_indent="      ", break_on_hyphens=False
            )
            for note in notes
        ),
    ]
    return "\n".join(lines)
