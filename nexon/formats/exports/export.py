"""What every reader of an export returns, and the steps that all of them end with."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeVar

import numpy as np

from nexon.errors import InputError
from nexon.formats.exports.origin import Dropped, Origin
from nexon.formats.exports.scale import Scale, judge_scale
from nexon.formats.header import squash
from nexon.formats.settings import Format
from nexon.messages import listing, warn
from nexon.model.estimate import Array

T = TypeVar("T")

#: What the cells of `genes` are: gene symbols, Olink's names of assays, or RPPA's of antibodies.
Naming = Literal["symbols", "assays", "antibodies"]

_SUMMARY = re.compile(r"(grand)?totals?|sum|mean|average|median")


@dataclass(frozen=True, eq=False)
class Samples:
    names: Sequence[str]
    reasons: Sequence[str] = ()  #: why each is left out; empty if it is kept
    #: other ways to name them all, such as their columns' whole titles, which a sample table may use
    aliases: Sequence[Sequence[str]] = ()
    annotations: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Features:
    names: Sequence[str]
    reasons: Sequence[str] = ()
    genes: Sequence[str] = ()  #: one cell for each, if the file names genes
    naming: Naming = "symbols"
    accessions: Sequence[str] = ()  #: what settles `genes`: UniProt's for assays, GDC's for antibodies


@dataclass(frozen=True, eq=False)
class Export:
    """A tool's file, without what was left out."""

    name: str
    origin: Origin
    samples: Samples
    features: Features
    values: Array  #: (samples, features), as stored; NaN where missing
    #: the columns' titles of each quantity that was not taken
    others: Mapping[str, Sequence[str]] = field(default_factory=dict)


def is_study_sample(kind: str) -> bool:
    """Whether a platform's type of sample is the study's own, and no control."""
    return squash(unicodedata.normalize("NFKC", kind)) == "sample"


def finish(
    file: str,
    format: Format,
    *,
    tool: str,
    quantity: str,
    scale: Scale,
    samples: Samples,
    features: Features,
    values: Array,
    notes: Sequence[str] = (),
    others: Mapping[str, Sequence[str]] | None = None,
) -> Export:
    """Leave out what has a reason, turn the tool's zeros into gaps, and judge the scale."""
    described = {squash(str(name)) for name in format.annotations or ()}
    sample_reasons, feature_reasons = (_reasons(axis, described) for axis in (samples, features))
    rows, columns = (
        [at for at, reason in enumerate(reasons) if not reason]
        for reasons in (sample_reasons, feature_reasons)
    )
    for kept, reasons, what in ((rows, sample_reasons, "sample"), (columns, feature_reasons, "feature")):
        if not kept:
            raise InputError(
                f"{file}: every {what} is left out ({_summary(reasons) or 'it has none'}). Check that this "
                f"is the study's export of {tool}, or set {format.setting('tool')}."
            )
    if repeated := [name for name, count in Counter(_pick(samples.names, rows)).items() if count > 1]:
        raise InputError(
            f"{file}: {listing(repeated)} is a duplicate, the name of more than one sample. Give each its "
            f"own name; if samples are in rows, {format.setting('id_column')} can take another column."
        )
    if (len(rows), len(columns)) != values.shape:
        values = values[np.ix_(rows, columns)]
    notes = [f"The file is read as an export of {tool} ({format.setting('tool')}).", *notes]
    if scale.zero_is_missing and (zeros := values == 0).any():
        values[zeros] = np.nan
        notes.append(f"A zero means that nothing was measured, so {zeros.sum():,} zeros count as missing.")
    if np.isnan(values).all():
        raise InputError(
            f'{file}: "{quantity}" has no value in any sample. Check that the tool quantified the samples, '
            f"or take another with {format.setting('quantity')}."
        )
    linear, verdict = judge_scale(values, scale)
    for reasons, what in ((feature_reasons, "features"), (sample_reasons, "samples")):
        if any(reasons):
            notes.append(f"Of {len(reasons):,} {what}, these are left out: {_summary(reasons)}.")
    genes = features.genes or [""] * len(features.names)
    origin = Origin(
        tool,
        quantity,
        linear,
        levelled=not linear if scale.levelled is None else scale.levelled,
        notes=tuple(filter(None, [*notes, verdict])),
        dropped_features=_dropped(features.names, feature_reasons, genes),
        dropped_samples=_dropped(samples.names, sample_reasons, [""] * len(samples.names)),
    )
    kept_samples = Samples(
        _pick(samples.names, rows),
        aliases=[_pick(names, rows) for names in samples.aliases],
        annotations={title: _pick(cells, rows) for title, cells in samples.annotations.items()},
    )
    kept_features = Features(
        _number_namesakes(_pick(features.names, columns), file),
        genes=_pick(features.genes, columns),
        naming=features.naming,
        accessions=_pick(features.accessions, columns),
    )
    return Export(file, origin, kept_samples, kept_features, values, others or {})


def _pick(cells: Sequence[T], kept: list[int]) -> list[T]:
    return [cells[at] for at in kept] if cells else []


def _reasons(axis: Samples | Features, described: set[str]) -> list[str]:
    """The reader's reasons, and those that hold in any format."""

    def general(name: str) -> str:
        if not name:
            return "has no name"
        if described and squash(name) in described:
            return "listed as an annotation"
        return "a summary that was added to the file" if _SUMMARY.fullmatch(name.casefold()) else ""

    given = axis.reasons or [""] * len(axis.names)
    return [reason or general(name) for name, reason in zip(axis.names, given, strict=True)]


def _dropped(names: Sequence[str], reasons: list[str], genes: Sequence[str]) -> tuple[Dropped, ...]:
    every = zip(names, reasons, genes, strict=True)
    return tuple(dict.fromkeys(Dropped(name, why, gene.replace(" ", "")) for name, why, gene in every if why))


def _summary(reasons: list[str]) -> str:
    counts = Counter(filter(None, reasons)).most_common()
    if len(counts) > 8:
        counts[7:] = [("other reasons", sum(count for _, count in counts[7:]))]
    return "; ".join(f"{reason} ({count:,})" for reason, count in counts)


def _number_namesakes(names: list[str], file: str) -> list[str]:
    taken, unique = set(names), []
    seen: Counter[str] = Counter()
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    if repeated := sorted(name for name, count in seen.items() if count > 1):
        warn(f'{file} repeats the features {listing(repeated)}. The later ones are numbered: "(2)", "(3)".')
    return unique
