"""MaxQuant's proteinGroups.txt: label-free, isobaric or SILAC, and as Perseus saves it."""

import re
from dataclasses import replace

from nexon.errors import InputError
from nexon.formats.exports.export import Export
from nexon.formats.exports.grid import Block
from nexon.formats.exports.proteins import ProteinTable, first_reasons, is_flagged, tag_reason
from nexon.formats.exports.quantity import Quantities, choose_columns, find_quantities
from nexon.formats.exports.scale import INTENSITY, Scale
from nexon.formats.exports.titles import Header
from nexon.messages import warn

TOOL = "MaxQuant"

_IDS = ("Protein IDs", "Majority protein IDs")
_FLAGS = {
    "decoy": ("Reverse", "Decoy"),
    "contaminant": ("Potential contaminant", "Contaminant"),
    "only identified by site": ("Only identified by site",),
}
_REPORTERS = ("Reporter intensity corrected", "Reporter intensity", "Reporter intensity not corrected")
_LABEL_FREE = ("LFQ intensity", "Intensity", "iBAQ", "Top3")
_PAIRS = ("H/L", "M/L", "H/M")
_SILAC = [f"{name} {label}" for name in _LABEL_FREE for label in "LMH"]
_SILAC += [f"Ratio {pair}{kind}" for pair in _PAIRS for kind in ("", " normalized")]
# Titles that start like a quantity's, and hold none.
_OTHERS = ["Reporter intensity count", "iBAQ peptides"]
_OTHERS += [
    f"Ratio {pair} {kind}" for pair in _PAIRS for kind in ("count", "iso-count", "type", "variability")
]
_PEPTIDES = ("Leading razor protein", "Modified sequence", "Localization prob", "Unique (Groups)")


def _plain(header: Header) -> Header:
    """Without the column types that Perseus puts before titles."""
    return replace(header, titles=[re.sub(r"^[CNTM]: ", "", title) for title in header.titles])


def _quantities(header: Header) -> Quantities:
    silac = header.has("Ratio H/L", "Ratio H/L normalized") or (
        header.has("Intensity L") and header.has("Intensity H") and header.has("Intensity")
    )
    found = find_quantities(header, [*_REPORTERS, *_LABEL_FREE, *_OTHERS, *(_SILAC if silac else ())], "Q S")
    for name in _REPORTERS:
        # A bare channel is the total over all experiments, unless there is only one.
        if own := {at: sample for at, sample in found.get(name, {}).items() if not sample.isdecimal()}:
            found[name] = own
    return {name: columns for name, columns in found.items() if name not in _OTHERS}


def recognise(header: Header) -> bool:
    header = _plain(header)
    if header.has(*_IDS):
        return header.has(*_FLAGS["decoy"], "Razor + unique peptides") or bool(_quantities(header))
    of_peptides = header.has("Sequence") and bool(_quantities(header))
    return header.has("Proteins") and (of_peptides or header.has(*_PEPTIDES))


def read(header: Header) -> Export:
    header = _plain(header)
    signs = _PEPTIDES if header.has(*_IDS) else (*_PEPTIDES, "Sequence")
    header.refuse_peptides(TOOL, signs, "combined/txt/proteinGroups.txt")
    ids, found = header.require(TOOL, *_IDS), _quantities(header)
    reporters = [name for name in _REPORTERS if name in found]
    # With labels, "Intensity" sums the channels, and nothing tells which channel or ratio is the study's.
    unclear = any(name in found for name in _SILAC) or (reporters and "LFQ intensity" in found)
    preferred = () if unclear else (*reporters, "LFQ intensity", "Intensity")
    choice = choose_columns(header, found, preferred, TOOL, '"LFQ intensity S1" or "Intensity S1"')
    flags = {reason: header.find(*titles) for reason, titles in _FLAGS.items()}

    def reasons(block: Block) -> list[str]:
        tags = list(map(tag_reason, block.texts[ids]))
        for reason, column in flags.items():
            _check_flags(header, block, column, reason)
        return first_reasons(
            *(
                [reason * (tag == reason) for tag in tags]
                if column is None
                else [reason * is_flagged(cell) for cell in block.texts[column]]
                for reason, column in flags.items()
            )
        )

    table = ProteinTable(
        header,
        TOOL,
        ids,
        found,
        choice,
        genes=header.find("Gene names"),
        descriptions=None if header.has("Gene names") else header.find("Fasta headers"),
        evidence=list(flags.values()),
        reasons=reasons,
        scale=Scale("linear", zero_is_missing=True) if choice.name.startswith("Ratio") else INTENSITY,
    )
    return (_with_plexes(table) if choice.name in _REPORTERS else table).read()


def _check_flags(header: Header, block: Block, column: int | None, reason: str) -> None:
    """A flag is "+" or empty. Anything else shows that cells have moved."""
    for line, cell in zip(block.lines, block.text(column), strict=True):
        if column is not None and is_flagged(cell) and cell.strip("'").casefold() not in ("+", "true", "1"):
            raise InputError(
                f'{header.page.place(line)}: the flag "{header.titles[column]}" ({reason}) is "{cell}", and '
                'should be "+" or empty. The file is mixed up; give it as MaxQuant wrote it.'
            )


def _with_plexes(table: ProteinTable) -> ProteinTable:
    """Isobaric samples are named "channel experiment", and each experiment is one plex."""
    parts = [
        re.split(r"[ ._]", f"{name} ", maxsplit=1) for name in table.quantities[table.choice.name].values()
    ]
    channels, plexes = [channel for channel, _ in parts], [plex.strip() for _, plex in parts]
    notes = [
        "MaxQuant does not mark reference or empty channels: leave them out of the sample table, or list "
        "them under `exclude_samples`."
    ]
    if len(set(plexes)) > 1:
        warn(
            f"{table.header.page.name} holds {len(set(plexes))} plexes, between which reporter intensities "
            "differ widely. Unless MaxQuant has normalised them to a reference channel, that correlates "
            "all proteins; `prepare: {confounders: [plex]}` removes it."
        )
    aliases = [[f"{plex} {channel}".strip() for channel, plex in zip(channels, plexes, strict=True)]]
    return replace(table, aliases=aliases, annotations={"plex": plexes, "channel": channels}, notes=notes)
