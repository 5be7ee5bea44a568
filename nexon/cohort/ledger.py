"""The record of a preparation: what was left out, chosen and found."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from nexon.cohort.cautions.losses import Loss
from nexon.cohort.finding import Finding
from nexon.errors import InputError, closest


class Ledger:
    """Samples or features, and why some are left out. The first reason stands."""

    def __init__(self, count: int) -> None:
        self.reasons = [""] * count

    @property
    def kept(self) -> list[int]:
        return [index for index, reason in enumerate(self.reasons) if not reason]

    def drop(self, reasons: Iterable[str]) -> None:
        """Take one reason for each that is still kept; an empty one keeps it."""
        for index, reason in zip(self.kept, reasons, strict=True):
            self.reasons[index] = reason

    def exclude(self, names: Sequence[str], listed: Sequence[str], key: str, where: str, file: str) -> None:
        """Leave out those of `names` that the user has listed under `key`."""
        for name in sorted(set(listed).difference(names)):
            guess = closest(name, names)
            way_out = f'Its closest is "{guess}".' if guess else "Correct or remove it."
            raise InputError(f'{where}, `{key}`: {file} has no "{name}". {way_out}')
        unwanted = set(listed)
        self.drop(f"listed in `{key}`" if names[index] in unwanted else "" for index in self.kept)

    def summary(self, most: int = 6) -> str:
        counts = Counter(filter(None, self.reasons)).most_common()
        return "; ".join(f"{reason} ({count:,})" for reason, count in counts[:most]) + (
            "; ..." if counts[most:] else ""
        )


@dataclass(eq=False)
class Journal:
    #: routine statements, as rows of preparation.tsv: the step, a sentence, and the key that changes it
    choices: list[tuple[str, str, str]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    losses: list[Loss] = field(default_factory=list)

    def state(self, step: str, choice: str, key: str = "") -> None:
        self.choices.append((step, choice, key))
