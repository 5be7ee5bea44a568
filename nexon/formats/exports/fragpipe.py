"""FragPipe's combined_protein.tsv, from IonQuant or Philosopher."""

from nexon.formats.exports.export import Export
from nexon.formats.exports.grid import Block
from nexon.formats.exports.proteins import ProteinTable, first_reasons, tag_reason
from nexon.formats.exports.quantity import Quantities, choose_columns, find_quantities
from nexon.formats.exports.scale import INTENSITY, Scale
from nexon.formats.exports.titles import Header

TOOL = "FragPipe"

_PEPTIDE_SETS = ("", "Razor ", "Unique ", "Total ")
_INTENSITIES = [f"{method}{peptides}Intensity" for method in ("MaxLFQ ", "") for peptides in _PEPTIDE_SETS]
_COUNTS = [f"{peptides}Spectral Count" for peptides in _PEPTIDE_SETS]
# Earlier versions call the usual quantity, which uses unique and razor peptides, "Razor".
_PREFERRED = ("MaxLFQ Intensity", "MaxLFQ Razor Intensity", "Intensity", "Razor Intensity")
_LABELS = ("Light", "Medium", "Heavy")
_PEPTIDES = ("Peptide Sequence", "Modified Sequence", "Peptide", "Spectrum")


def _quantities(header: Header) -> Quantities:
    labelled = [f"{label} {name}" for label in _LABELS for name in ("Intensity", "MaxLFQ Intensity")]
    found = find_quantities(header, [*_INTENSITIES, *labelled, *_COUNTS], "S Q", gap="[ .]")
    own = {
        name: {at: sample for at, sample in columns.items() if sample not in ("Combined", "Summarized")}
        for name, columns in found.items()
    }
    return {name: columns for name, columns in own.items() if columns}


def recognise(header: Header) -> bool:
    if not header.has("Protein ID"):
        return False
    if header.has("Protein") and header.has("Entry Name", "Protein Probability", *_PEPTIDES):
        return True
    return header.has("Protein", "Gene") and any(name in _INTENSITIES for name in _quantities(header))


def read(header: Header) -> Export:
    header.refuse_peptides(TOOL, _PEPTIDES, "combined_protein.tsv")
    ids, whole = header.require(TOOL, "Protein ID", "Protein"), header.find("Protein")
    found = _quantities(header)
    # Spectral counts are taken only when asked for.
    if header.page.format.quantity is None and all(name in _COUNTS for name in found):
        found = {}
    expected = (
        "combined_protein.tsv's \"S1 MaxLFQ Intensity\", or TMT-Integrator's abundance_protein_MD.tsv "
        f"(to take counts, set {header.page.format.setting('quantity', 'Spectral Count')})"
    )
    labelled = any(name.startswith(_LABELS) for name in found)
    choice = choose_columns(header, found, () if labelled else _PREFERRED, TOOL, expected)

    def reasons(block: Block) -> list[str]:
        return first_reasons(*(list(map(tag_reason, block.text(column))) for column in (whole, ids)))

    return ProteinTable(
        header,
        TOOL,
        ids,
        found,
        choice,
        genes=header.find("Gene", "Gene Names"),
        evidence=[whole],
        reasons=reasons,
        scale=Scale("linear") if choice.name in _COUNTS else INTENSITY,
    ).read()
