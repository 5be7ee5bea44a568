"""Samples that are not independent: of one subject, copies of each other, or of one batch."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexon.cohort.cautions.case import Case
from nexon.cohort.cautions.copies import near_copies
from nexon.cohort.finding import Finding
from nexon.cohort.observed import BARCODE, BATCH_TITLE
from nexon.formats.header import squash
from nexon.messages import as_yaml, counted, listing

#: Similarities, which are correlations between samples over z-scored features. The least that counts:
#: within a subject, within a batch, and within any other large groups.
SUBJECT, BATCH, GROUP = 0.25, 0.1, 0.4
LARGEST_SUBJECT = 12  #: samples, for the average sample's group

_SUBJECT_TITLE = re.compile(
    r"(patient|subject|donor|participant|individual|person|case|animal|mouse|rat)(id|identifier|barcode|no)?"
)
_FALSE_EDGES = "so it is too sure of chance correlations, and the networks fill with false edges."


@dataclass(frozen=True, eq=False)
class _Grouping:
    title: str
    labels: list[str]
    codes: NDArray[np.int64]  #: -1 where the label is missing
    sizes: NDArray[np.int64]
    similarity: float  #: the mean within groups, or 0 if chance could give as much

    @property
    def repeated(self) -> NDArray[np.bool_]:
        return (self.codes >= 0) & (self.sizes[self.codes] > 1)

    @property
    def is_fine(self) -> bool:
        return len(self.sizes) >= 6 and self.sizes @ self.sizes <= LARGEST_SUBJECT * self.sizes.sum()


def _grouping(case: Case, title: str) -> _Grouping:
    labels = case.data.columns[title]
    codes = pd.factorize(np.array([label or None for label in labels], dtype=object))[0]
    known, profiles = codes >= 0, case.profiles
    sizes = np.bincount(codes[known], minlength=1)
    sums = pd.DataFrame(profiles[known]).groupby(codes[known]).sum().to_numpy()
    pairs = max(float(sizes @ (sizes - 1)), 1)
    similarity = float((sums**2).sum() - (profiles[known] ** 2).sum()) / pairs
    beyond_chance = similarity > 6 / np.sqrt(case.dimensions * pairs / 2)
    # A column that is filled in for a few samples says little of the cohort.
    widespread = sizes[sizes > 1].sum() >= len(codes) / 5
    return _Grouping(title, labels, codes, sizes, similarity if beyond_chance and widespread else 0)


def _groupings(case: Case) -> list[_Grouping]:
    """The columns' groups, the most alike first."""
    groupings = [_grouping(case, title) for title in case.data.columns]
    return sorted(groupings, key=lambda grouping: -round(grouping.similarity, 6))


def _subjects(case: Case) -> _Grouping | None:
    """The column that names subjects: by the user's word, by its title, or by how alike its groups are."""
    groupings = [grouping for grouping in _groupings(case) if grouping.repeated.any()]
    named = [case.data.title(case.use.subject), case.data.averaged]
    given = [each for title in named for each in groupings if each.title == title]
    titled = [
        each
        for each in groupings
        if each.title == BARCODE or _SUBJECT_TITLE.fullmatch(squash(each.title))
        # A column called "case" may as well hold yes and no.
        if len(each.sizes) > max(2, len(each.codes) / 20) or each.similarity > GROUP
    ]
    alike = [
        each
        for each in groupings
        if each.is_fine
        and each.similarity > SUBJECT + 1 / case.dimensions
        and not BATCH_TITLE.search(each.title)
    ]
    return next(iter(given + titled + alike), None)


def _of_subjects(case: Case, subjects: _Grouping) -> Iterator[Finding]:
    title, use = subjects.title, case.use
    units = pd.DataFrame({"subject": subjects.codes, "level": case.data.level})
    if case.data.averaged:
        units["unit"] = [label or row for row, label in enumerate(case.data.columns[case.data.averaged])]
        units = units.drop_duplicates()
    units = units[units["subject"] >= 0]
    # Each level has its own network, so the fit minds repeats only within a level.
    fit_errs = use.method and units.duplicated(["subject", "level"]).any()
    tests_err = use.tests and title != case.data.title(use.subject) and units.duplicated("subject").any()
    if not (fit_errs or tests_err):
        return
    names = sorted(set(np.array(subjects.labels)[subjects.repeated]))
    who = "patient" if title == BARCODE else f'value of "{title}"'
    seen = f"The same {who} appears twice or more among the samples used: {listing(names, 3)}."
    if subjects.similarity > SUBJECT:
        seen += f" Samples that share one are alike (correlation {subjects.similarity:.2f})."
    effects, remedies = [], []
    if fit_errs:
        few = subjects.repeated.mean() < 0.1
        harm = "which matters little while the repeats are this few." if few else _FALSE_EDGES
        effects.append(f"The fit counts each sample as independent, {harm}")
        remedies.append(f"`prepare: {{average_by: {as_yaml(title)}}}` to average them within each level")
    if tests_err:
        effects.append(
            "The tests for change take the samples to be unrelated, so their p-values may be wrong."
        )
        remedies.append(f"`changes: {{subject: {as_yaml(title)}}}` for the tests")
    elif use.tests:
        effects.append("The tests for change do allow for the repeats.")
    if title == BARCODE:
        remedies = ["`sample_types: primary`, or list the extra samples under `exclude_samples`"]
    remedy = f"Set {', and '.join(remedies)}."
    yield Finding("repeated_samples", seen, " ".join(effects), remedy, case.samples(subjects.repeated))


def repeated_samples(case: Case) -> Iterator[Finding]:
    if subjects := _subjects(case):
        yield from _of_subjects(case, subjects)
    # Samples of one subject or batch are alike for a reason that has its own finding.
    averaged = _grouping(case, case.data.averaged) if case.data.averaged else None
    known = [grouping.codes for grouping in (subjects, averaged, _batches(case)) if grouping]
    if not (pairs := near_copies(case, known)):
        return
    names, samples = case.data.samples, case.samples(np.unique(pairs))
    shown = "; ".join(f'"{names[one]}" and "{names[other]}"' for one, other in pairs[:3])
    more = f"; and {counted(len(pairs) - 3, 'more pair')}" if len(pairs) > 3 else ""
    if len(samples) < len(names) / 10:
        effect = "Each pair counts twice, and may be a mix-up of samples."
    elif case.use.method:
        effect = f"The fit counts each sample as independent, {_FALSE_EDGES}"
    else:
        effect = "The tests take the samples to be unrelated, so their p-values may be far too small."
    yield Finding(
        "near_duplicate_samples",
        f"{len(samples):,} of {len(names):,} samples are near-copies of another, as repeated measurements "
        f"of one specimen are: {shown}{more}.",
        effect,
        case.remedy(
            "Name their specimen in a column of the sample table, and give that as `prepare.average_by`; or "
            "list the copies under `exclude_samples`.",
            "Average the repeats" + ("." if case.use.method else ", or name their specimens with `subject`."),
        ),
        samples,
    )


def _batches(case: Case) -> _Grouping | None:
    """The column of large groups that shape the values most, if it is not adjusted for."""
    subjects = _subjects(case)
    for grouping in _groupings(case):
        if grouping.title in case.data.confounders or (subjects and subjects.title == grouping.title):
            continue
        if BATCH_TITLE.search(grouping.title):
            if grouping.similarity > BATCH:
                return grouping
        elif grouping.similarity > GROUP and not grouping.is_fine:
            return grouping
    return None


def batch_effects(case: Case) -> Iterator[Finding]:
    if not (batches := _batches(case)):
        return
    title = batches.title
    in_strata = title in map(case.data.title, case.use.strata)
    yield Finding(
        "batch_effect",
        f'The {len(batches.sizes):,} groups of "{title}" differ in many features: they account for about '
        f"{batches.similarity:.0%} of the variance within levels.",
        "Features that shift together between groups get edges"
        + ("." if in_strata else ", and levels with another mix of groups pass for a changed network."),
        f"Unless that is what you study, set `prepare: {{confounders: [{as_yaml(title)}]}}`."
        + ("" if BATCH_TITLE.search(title) else " If each group is one specimen, use `prepare.average_by`."),
    )
