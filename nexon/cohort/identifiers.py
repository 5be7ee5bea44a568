"""When two identifiers name the same sample. They are text: 007 is not 7."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import takewhile
from typing import NamedTuple

_SIGN = re.compile(r"[\W_]")
_R_PREFIX = re.compile(r"^x(?=[\d.])")
_BARCODE = re.compile(r"tcga\.(\w\w)\.(\w{4})(?:\.(\d\d)([a-z])?(?:\.(.+))?)?")

#: TCGA's codes for a primary solid tumour, and for a primary blood cancer in blood and in marrow.
PRIMARY = ("01", "03", "09")
SAMPLE_TYPES = {
    "01": "primary tumour",
    "02": "recurrent tumour",
    "05": "new primary tumour",
    "06": "metastasis",
    "07": "additional metastasis",
    "10": "normal blood",
    "11": "normal tissue",
}


def loose(name: str) -> str:
    """What is left of a name after a change of letter case, and after R's make.names."""
    return _R_PREFIX.sub("", _SIGN.sub(".", name.casefold()))


def canonical(name: str) -> tuple[str, str]:
    """The sort key that puts names in one order, however they were typed."""
    return loose(name), name


class Identifier(NamedTuple):
    text: str
    key: str
    barcode: tuple[str, ...]  #: as much as there is of TCGA's patient, sample type, vial and aliquot

    @property
    def sample_type(self) -> str | None:
        return self.barcode[1] if len(self.barcode) > 1 else None


def identify(text: str) -> Identifier:
    key = loose(text)
    if match := _BARCODE.fullmatch(key):
        site, patient, *rest = match.groups()
        return Identifier(text, key, (f"TCGA-{site}-{patient}".upper(), *filter(None, rest)))
    return Identifier(text, key, ())


class Index:
    """The rows of a column of identifiers."""

    def __init__(self, column: Iterable[str]) -> None:
        self.identifiers = [identify(text) for text in column]
        self._rows: dict[str, list[int]] = defaultdict(list)
        for row, entry in enumerate(self.identifiers):
            if entry.text:
                self._rows[entry.barcode[0] if entry.barcode else entry.key].append(row)

    def find(self, wanted: Identifier, types: Collection[str] | None = None) -> list[int]:
        """The rows that match best. A bare TCGA patient prefers its samples of the given `types`."""
        rows = self._rows.get(wanted.barcode[0] if wanted.barcode else wanted.key)
        if not rows:
            return []
        ranks = [_closeness(wanted, self.identifiers[row], types) for row in rows]
        best = max(ranks)
        return [row for row, rank in zip(rows, ranks, strict=True) if rank == best > 0]


def _closeness(wanted: Identifier, other: Identifier, types: Collection[str] | None) -> float:
    if not wanted.barcode:
        if wanted.text == other.text:
            return 3
        one, two = (
            re.sub("[-_ ]", ".", entry.text.casefold()).removeprefix("x") for entry in (wanted, other)
        )
        # A dot may stand for any sign, but "S1+" is not "S1-".
        if one != two and "." not in wanted.text + other.text:
            return 0
        return 1 + (wanted.text.casefold() == other.text.casefold())
    if not wanted.sample_type:
        return 1 + (other.sample_type in (None, *(types or PRIMARY)))
    if other.sample_type not in (None, wanted.sample_type):
        return 0
    pairs = zip(wanted.barcode, other.barcode, strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
