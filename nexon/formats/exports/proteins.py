"""What the search engines' tables of proteins have in common."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from nexon.formats.cells import is_missing
from nexon.formats.exports.export import Export, Features, Samples, finish
from nexon.formats.exports.grid import Block, Grid
from nexon.formats.exports.quantity import Choice, Quantities
from nexon.formats.exports.scale import INTENSITY, Scale
from nexon.formats.exports.titles import Header

# A decoy's tag starts the accession: "sp|P04618|REV_HV1H2" is a real protein.
_DECOY = re.compile(r"(?:rev|decoy|reversed?)_", re.IGNORECASE)
_CONTAMINANT = re.compile(r"(?:^|;)\s*(?:\w\w\|)?(?:cont_|contam_|con__|crap[-_\d])", re.IGNORECASE)
_FASTA_GENE = re.compile(r"\bGN=([^\s;]+)")


def tag_reason(accessions: str) -> str:
    """Why a protein group is left out, if the search's database tagged it."""
    return "decoy" if _DECOY.match(accessions) else "contaminant" if _CONTAMINANT.search(accessions) else ""


def is_flagged(cell: str) -> bool:
    """Whether a cell such as "+" or "True" marks its row. A spreadsheet may write "false" in its language."""
    unset = ("false", "falsch", "faux", "falso", "onwaar", "no", "0")
    return not is_missing(cell) and cell.casefold() not in unset


def fasta_genes(description: str) -> str:
    return ";".join(dict.fromkeys(_FASTA_GENE.findall(description)))


def first_reasons(*columns: Sequence[str]) -> list[str]:
    return [next(filter(None, reasons), "") for reasons in zip(*columns, strict=True)]


@dataclass(frozen=True, eq=False)
class ProteinTable:
    """A table with a row for each protein, and a column for each sample and quantity."""

    header: Header
    tool: str
    ids: int  #: the column that names the proteins
    quantities: Quantities
    choice: Choice
    genes: int | None = None
    descriptions: int | None = None  #: FASTA headers, which name the genes that `genes` does not
    #: the further columns that `reasons` looks at
    evidence: Sequence[int | None] = ()
    #: why each row is left out; by default, for the tags on its name
    reasons: Callable[[Block], list[str]] | None = None
    scale: Scale = INTENSITY
    sample_reasons: Sequence[str] = ()
    aliases: Sequence[Sequence[str]] = ()
    annotations: Mapping[str, Sequence[str]] = field(default_factory=dict)
    notes: Sequence[str] = ()

    def read(self) -> Export:
        header, page, columns = self.header, self.header.page, self.quantities[self.choice.name]
        named = header.chosen("feature_column", self.tool, header.titles[self.ids])
        texts = [self.ids, named, self.genes, self.descriptions, *self.evidence]
        block = Grid(header, list(columns), texts).read()
        genes = [
            fasta_genes(description) if is_missing(cell) else cell
            for cell, description in zip(block.text(self.genes), block.text(self.descriptions), strict=True)
        ]
        reasons = self.reasons(block) if self.reasons else list(map(tag_reason, block.texts[self.ids]))
        titles = {name: [header.titles[at] for at in found] for name, found in self.quantities.items()}
        aliases = [*self.aliases, titles.pop(self.choice.name)]
        return finish(
            page.name,
            page.format,
            tool=self.tool,
            quantity=self.choice.name,
            scale=self.scale,
            samples=Samples(list(columns.values()), self.sample_reasons, aliases, self.annotations),
            features=Features(block.texts[named], reasons, genes if any(genes) else ()),
            values=block.values.T,
            notes=[self.choice.note, *self.notes],
            others=titles,
        )
