"""A prepared cohort in a few lines, for the terminal."""

from collections.abc import Iterable

import pandas as pd

from nexon.cohort.cohort import Cohort
from nexon.limits import fit_memory, format_bytes
from nexon.messages import bullet


def _left_out(table: pd.DataFrame, heading: str, file: str, most: int = 10) -> list[str]:
    counts = table["reason"].value_counts()
    lines = [f"  {count:>6,}  {reason}" for reason, count in counts[:most].items()]
    if len(counts) > most:
        lines.append(f"  {counts[most:].sum():>6,}  for other reasons; see {file}")
    return [f"  {heading}", *lines] if lines else []


def _section(heading: str, texts: Iterable[str]) -> list[str]:
    lines = [bullet(text) for text in texts]
    return [f"  {heading}", *lines] if lines else []


def overview(name: str, cohort: Cohort, tables: dict[str, pd.DataFrame]) -> str:
    """The samples per level, what was left out and why, what is done to the values, and what is amiss.

    `tables` has samples, features, preparation, cautions and notes.
    """
    samples, features, choices, notes = (
        tables[key] for key in ("samples", "features", "preparation", "notes")
    )
    mapped = (features["used"] & (features["genes"] != "")).sum()
    memory = format_bytes(fit_memory(len(cohort.samples), len(cohort.features), len(cohort.levels)))
    levels = zip(cohort.levels, cohort.groups(), strict=True)
    stated = [
        choice + (f" (`{key}`)" if key and key not in choice else "")
        for choice, key in zip(choices["choice"], choices["key"].fillna(""), strict=True)
    ]
    lines = [
        f"Cohort {name}: {len(cohort.samples):,} of {len(samples):,} samples and {len(cohort.features):,} of "
        f"{len(features):,} features, {mapped:,} with genes. The fit's matrices will take about {memory}.",
        "  Samples per level",
        *(f"  {len(group):>6,}  {level}" for level, group in levels),
        *_left_out(samples[~samples["used"]], "Samples left out", "samples.tsv"),
        *_left_out(features[~features["tested"]], "Features left out", "features.tsv"),
        *_left_out(
            features[features["tested"] & ~features["used"]],
            "Features tested for change, but not fitted",
            "features.tsv",
        ),
        *_section("Preparation", stated),
        *_section("Notes", notes.loc[notes["kind"] == "note", "message"]),
        *_section("Warnings", notes.loc[notes["kind"] == "warning", "message"]),
        *_section("Skipped", notes.loc[notes["kind"] == "skipped", "message"]),
        *_section("Cautions: read these before you trust the results", tables["cautions"]["message"]),
    ]
    return "\n".join(lines)
