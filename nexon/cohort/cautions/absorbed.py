"""Confounders whose adjustment uses up samples."""

from collections import Counter
from collections.abc import Iterator, Sequence

from nexon.cohort.finding import Finding
from nexon.messages import listing, named
from nexon.model.estimate import Array

FEWEST = 3  #: samples of a category, to estimate its effect and leave something of each
MOST_TERMS = 0.2  #: for each sample
LEVERAGE = 0.8  #: the share of its own value that a sample's adjustment removes


def rare_categories(title: str, labels: Sequence[str], samples: Sequence[str]) -> Iterator[Finding]:
    counts = Counter(labels)
    if rare := sorted(label for label, count in counts.items() if count < FEWEST):
        names = [sample for sample, label in zip(samples, labels, strict=True) if counts[label] < FEWEST]
        yield Finding(
            "absorbed_samples",
            f'The confounder "{title}" has only one or two samples in {listing(rare)}: '
            f"{named('sample', names)}.",
            "Adjusting for it erases a lone sample's values, and makes two mirror each other, yet they count "
            "as used.",
            "Merge rare categories in the sample table, or list these samples under `exclude_samples`.",
            names,
        )


def outlying_numbers(title: str, values: Array, samples: Sequence[str]) -> Iterator[Finding]:
    squares = (values - values.mean()) ** 2
    if squares.max() > LEVERAGE * squares.sum():
        name = samples[squares.argmax()]
        yield Finding(
            "absorbed_samples",
            f'The confounder "{title}" is {values[squares.argmax()]:g} in sample "{name}", far from all '
            "others.",
            "That sample alone decides the adjustment, which erases its values and does little for the rest.",
            "Correct it; if it means missing, list it under `samples_format.missing`.",
            [name],
        )


def many_terms(titles: Sequence[str], terms: int, samples: int) -> Iterator[Finding]:
    if terms > max(3, MOST_TERMS * samples):
        yield Finding(
            "absorbed_samples",
            f"Adjusting for {listing(titles)} takes {terms:,} terms, for {samples:,} samples.",
            "Each uses up a sample that the analysis still counts, so chance correlations pass for edges.",
            "Merge categories, or name fewer in `prepare.confounders`. For repeated measurements, use "
            "`prepare.average_by` instead.",
        )
