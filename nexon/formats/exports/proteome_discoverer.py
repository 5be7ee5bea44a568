"""Proteome Discoverer's table of proteins, with its usual or its R-friendly titles."""

import re
from collections import Counter, defaultdict
from typing import NamedTuple

from nexon.formats.exports.export import Export
from nexon.formats.exports.grid import Block
from nexon.formats.exports.proteins import ProteinTable, is_flagged, tag_reason
from nexon.formats.exports.quantity import Quantities, choose_columns
from nexon.formats.exports.titles import Header
from nexon.formats.header import squash

TOOL = "Proteome Discoverer"

_KIND = r"Abundances?(?:[\W_]+(?P<kind>Normali[sz]ed|Scaled)[^\w:]?)?"
_USUAL = re.compile(_KIND + r": *(?P<file>[^:]+?)(?:: *(?P<rest>.*))?", re.IGNORECASE)
_R_FRIENDLY = re.compile(_KIND + r"[ ._]*(?P<file>F\d+)(?:[ ._]+(?P<rest>.*))?", re.IGNORECASE)
_CHANNEL = re.compile(r"1[1-3]\d[NC]?D?|Light|Medium|Heavy", re.IGNORECASE)
_QUANTITIES = {"normalized": "Abundances (Normalized)", "": "Abundance", "scaled": "Abundances (Scaled)"}
_TYPES = ("Sample", "Control", "Blank", "Standard")
_PEPTIDES = ("Annotated Sequence", "Master Protein Accessions", "Positions in Master Proteins")


class _Column(NamedTuple):
    """The parts of a title such as "Abundance: F1: 126, Sample, treated"."""

    file: str
    channel: str
    type: str
    factors: list[str]


def _columns(header: Header) -> dict[str, dict[int, _Column]]:
    found: dict[str, dict[int, _Column]] = defaultdict(dict)
    for at, title in enumerate(header.titles):
        if match := _USUAL.fullmatch(title) or _R_FRIENDLY.fullmatch(title):
            parts = re.split(r", *" if match.re is _USUAL else r"[ ._]+", match["rest"] or "")
            channel = parts.pop(0) if _CHANNEL.fullmatch(parts[0]) else ""
            kind = parts.pop(0) if parts and parts[0] in _TYPES else ""
            # R-friendly titles have lost the commas between the factors.
            factors = parts if match.re is _USUAL else [" ".join(parts)]
            quantity = _QUANTITIES[(match["kind"] or "").casefold().replace("ised", "ized")]
            found[quantity][at] = _Column(match["file"], channel, kind, factors)
    return found


def _names(columns: dict[int, _Column]) -> dict[int, str]:
    """A sample is its file, with its channel where a file holds several."""
    files = Counter(column.file for column in columns.values())
    return {
        at: f"{column.file} {column.channel or ' '.join(column.factors)}".strip()
        if files[column.file] > 1
        else column.file
        for at, column in columns.items()
    }


def recognise(header: Header) -> bool:
    if header.has("Accession"):
        own = ("Protein FDR Confidence: Combined", "Sum PEP Score", "Exp. q-value: Combined")
        return header.has(*own) or bool(_columns(header))
    return header.has("Master Protein Accessions")


def read(header: Header) -> Export:
    header.refuse_peptides(TOOL, _PEPTIDES, "export the Proteins table alone, without its lower levels")
    ids, parsed = header.require(TOOL, "Accession"), _columns(header)
    found: Quantities = {quantity: _names(columns) for quantity, columns in parsed.items()}
    expected = '"Abundance: F1: Sample"; ratios and grouped abundances are no samples'
    choice = choose_columns(header, found, list(_QUANTITIES.values()), TOOL, expected)
    columns = list(parsed[choice.name].values())
    evidence = [header.find(title) for title in ("Contaminant", "Marked as", "Description", "Master")]

    def reason(accession: str, flag: str, mark: str, description: str, master: str) -> str:
        if is_flagged(flag) or re.search("(?i)crap|contam", mark) or re.match("(?i)crap\\b", description):
            return "contaminant"
        minor = master and squash(master) not in ("masterprotein", "ismasterprotein", "true")
        return tag_reason(accession) or ("not the master protein of its group" if minor else "")

    def reasons(block: Block) -> list[str]:
        return list(map(reason, *map(block.text, [ids, *evidence])))

    annotations = {"sample type": [column.type for column in columns]}
    for at in range(max(len(column.factors) for column in columns)):
        annotations[f"factor {at + 1}"] = ["".join(column.factors[at : at + 1]) for column in columns]
    if any(column.channel for column in columns):
        annotations |= {"plex": [c.file for c in columns], "channel": [c.channel for c in columns]}
    controls = sum(column.type == "Control" for column in columns)
    return ProteinTable(
        header,
        TOOL,
        ids,
        found,
        choice,
        genes=header.find("Gene Symbol"),
        descriptions=header.find("Description"),
        evidence=evidence,
        reasons=reasons,
        sample_reasons=[f"sample type {c.type}" if c.type in ("Blank", "Standard") else "" for c in columns],
        aliases=[[f"{column.file}: {column.channel}" for column in columns]],
        annotations={title: cells for title, cells in annotations.items() if set(cells) - {"", "n/a"}},
        notes=[
            f"The {controls} samples of type Control are kept, since that may be a group of the study. If "
            "they are reference channels, list them under `exclude_samples`."
        ]
        * bool(controls),
    ).read()
