"""TMT-Integrator's abundances and ratios, by gene or by protein."""

import re

from nexon.formats.exports.export import Export
from nexon.formats.exports.grid import Block
from nexon.formats.exports.proteins import ProteinTable, first_reasons, tag_reason
from nexon.formats.exports.quantity import choose_columns
from nexon.formats.exports.scale import Scale
from nexon.formats.exports.titles import Header

TOOL = "TMT-Integrator"

_DESCRIBED = (
    *("Index", "NumberPSM", "Gene", "MaxPepProb", "Protein", "Proteins", "Protein ID", "Entry Name"),
    *("Protein Description", "Organism", "Indistinguishable Proteins", "ReferenceIntensity"),
)
_REFERENCE = re.compile(r"Ref ?D? ?Int[_. ]", re.IGNORECASE)
# FragPipe's annotation file marks an unused channel "NA".
_UNUSED = re.compile(r"NA(?:[._]\d+)?")


def recognise(header: Header) -> bool:
    return header.has("Index") and header.has("ReferenceIntensity", "MaxPepProb")


def read(header: Header) -> Export:
    header.refuse_peptides(
        TOOL, ("Peptide", "SequenceWindow"), "abundance_protein_MD.tsv or abundance_gene_MD.tsv"
    )
    ids = header.require(TOOL, "Index")
    reference = header.find("ReferenceIntensity")
    first = 1 + (max(header.present(_DESCRIBED)) if reference is None else reference)
    described = header.present(_DESCRIBED)
    channels = {
        at: title for at, title in enumerate(header.titles) if title and at >= first and at not in described
    }
    channels, notes = header.without(channels, header.holds_words)
    found = {"abundance or ratio": channels} if channels else {}
    accessions = [ids, header.find("Protein"), header.find("Protein ID", "Proteins")]

    def reasons(block: Block) -> list[str]:
        return first_reasons(*(list(map(tag_reason, block.text(column))) for column in accessions))

    return ProteinTable(
        header,
        TOOL,
        ids,
        found,
        choose_columns(header, found, (), TOOL, 'columns after "ReferenceIntensity"'),
        genes=header.find("Gene", "Index"),
        evidence=accessions,
        reasons=reasons,
        notes=notes,
        # Logarithms are an option, and the file does not say whether it was on.
        scale=Scale("undeclared"),
        sample_reasons=[
            "reference channel"
            if _REFERENCE.match(name)
            else "unused channel" * bool(_UNUSED.fullmatch(name))
            for name in channels.values()
        ],
    ).read()
