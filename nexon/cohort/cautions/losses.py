"""Samples and features that were left out, though the user may not have meant it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from nexon.cohort.finding import Finding
from nexon.messages import as_yaml, counted, listing

#: Shares of the samples whose loss is large: for lack of a level, which is often meant, and otherwise.
LARGE_UNLEVELLED, LARGE = 0.2, 0.1
LARGE_IN_FEATURES = 0.25

_SMALLER = "The analysis loses power, and may be biased if these samples differ from the rest."


@dataclass(frozen=True)
class Loss:
    """Samples that were left out for one cause."""

    samples: Sequence[str]
    cause: str  #: completes "since ..."
    remedy: str
    large: float = LARGE


def large_losses(losses: Sequence[Loss], offered: int) -> Iterator[Finding]:
    """`offered` counts the samples that the user did not choose to leave out."""
    together = sum(len(loss.samples) for loss in losses) > 1.5 * LARGE_UNLEVELLED * offered
    for loss in losses:
        if (count := len(loss.samples)) > max(1, (0.05 if together else loss.large) * offered):
            seen = f"{count:,} of {offered:,} samples are left out, since {loss.cause}."
            yield Finding("samples_lost", seen, _SMALLER, loss.remedy, loss.samples)


def near_misses(
    title: str, missed: Mapping[str, str], taken: Mapping[str, Sequence[str]], cells: Mapping[str, str]
) -> Iterator[Finding]:
    """Values that no level takes, though each resembles one.

    `missed` gives that level for each value, `taken` each level's values, and `cells` each sample's value.
    """
    if not missed:
        return
    samples = [sample for sample, cell in cells.items() if cell in missed]
    level = missed[first := min(missed)]
    values = [*taken[level], *(value for value in sorted(missed) if missed[value] == level)]
    which = listing([first]) if len(missed) > 1 else "it"
    yield Finding(
        "near_miss",
        f"{counted(len(samples), 'sample')} with {listing(sorted(missed))} {'are' if samples[1:] else 'is'} "
        f'left out, since no level takes that value of "{title}", though {which} resembles '
        f'level "{level}".',
        "A level that should have these samples is too small, and may be biased.",
        "To take them, list each level's values, as in "
        f"`levels: {{{as_yaml(level)}: [{', '.join(map(as_yaml, values))}], ...}}`.",
        samples,
    )


def other_spellings(title: str, missed: Sequence[str], cells: Mapping[str, str]) -> Iterator[Finding]:
    """Values that `subset` does not take, though they resemble one that it lists."""
    if missed:
        samples = [sample for sample, cell in cells.items() if cell in missed]
        yield Finding(
            "near_miss",
            f'`subset` leaves out {counted(len(samples), "sample")} whose "{title}" is {listing(missed)}, '
            "which resembles a value that it takes.",
            "If that means the same, the cohort is smaller than it should be.",
            "To take them, list that value too; if it differs on purpose, set `exact_values: true`.",
            samples,
        )


def merged_spellings(title: str, groups: Sequence[Sequence[str]]) -> Iterator[Finding]:
    if groups:
        shown = "; ".join(listing(group) for group in groups[:3])
        yield Finding(
            "merged_spellings",
            f'In column "{title}", these spellings are taken for one value: {shown}.',
            "If they mean different things, unlike samples are pooled.",
            "To tell them apart, set `exact_values: true`.",
        )


def features_lost(
    names: Sequence[str], reasons: Sequence[str], offered: int, share: float
) -> Iterator[Finding]:
    """`names` were left out for their gaps or for being constant; more than `share` of all is many."""
    if len(names) > share * offered:
        reason, count = Counter(reasons).most_common(1)[0]
        yield Finding(
            "features_lost",
            f"Too often missing, or constant, and so left out: {len(names):,} of {offered:,} features. "
            f'The commonest reason is "{reason}" ({count:,}).',
            "Nothing is learned of them, and their partners may get edges that really pass through them.",
            "See features.tsv; a higher `prepare.max_missing` keeps more.",
            features=names,
        )
