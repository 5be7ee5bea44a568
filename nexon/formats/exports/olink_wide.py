"""Olink's wide files: rows that describe the assays, a row for each sample, and a footer."""

import re
from collections import Counter

from nexon.errors import InputError
from nexon.formats.exports import olink
from nexon.formats.exports.export import Export, Features, Samples, finish
from nexon.formats.exports.grid import Grid
from nexon.formats.exports.quantity import choose
from nexon.formats.exports.titles import Header
from nexon.formats.header import squash
from nexon.messages import warn

TOOL = olink.TOOL

_ABOVE = ("panel", "assay", "uniprotid", "uniprot", "olinkid", "unit")
_FOOTER = re.compile(
    r"(?:plate|max)?lod|missing(?:data)?freq\w*|normali[sz]ation|[lu]loq|lowestquantifiablelevel|assaywarning"
)
_OF_SAMPLES = re.compile(r"plate(?:id|name)|qcwarning|qcdeviation.*|sampleqc")
_OLINK_ID = re.compile(r"OID\d+")


def _label(cells: list[str]) -> str:
    return squash(cells[0])


def recognise(header: Header) -> bool:
    return _label(header.titles) == "olinkid" and any(map(_OLINK_ID.fullmatch, header.titles[1:]))


def read(header: Header) -> Export:
    page = header.page
    above = {_label(cells): (line, cells) for line, cells in reversed(page.top) if _label(cells) in _ABOVE}
    if "assay" not in above or "olinkid" not in above:
        raise InputError(
            f'{page.name} is read as a wide file of Olink, but lacks the row "Assay" or "OlinkID" above its '
            f"samples. Export it again, or correct {page.format.setting('tool')}."
        )
    width = max(len(cells) for _, cells in above.values())

    def row(*labels: str) -> list[str]:
        cells = next((above[label][1] for label in labels if label in above), [])
        return cells + [""] * (width - len(cells))

    ids, assays, panels = row("olinkid"), row("assay"), row("panel")
    described = [at for at in range(1, width) if _OF_SAMPLES.fullmatch(squash(assays[at]))]
    columns = [
        at for at in range(1, width) if at not in described and (ids[at] or olink.assay_reason(assays[at]))
    ]
    described += [at for at in range(1, width) if assays[at] and at not in described and at not in columns]
    titles = [ids[at] or assays[at] for at in range(width)]
    footer: list[str] = []

    def is_footer(cells: list[str]) -> bool:
        if found := bool(_FOOTER.fullmatch(_label(cells))):
            footer.append(cells[0])
        return found

    below = Header(page, max(line for line, _ in above.values()), titles)
    block = Grid(below, columns, [0, *described], skip=is_footer, missing=olink.MISSING).read()
    quantity = _quantity(header, "unit" in above)
    if not footer and quantity != "Ct":
        warn(
            f'{page.name} lacks the row "LOD" that ends a wide file of Olink. Check that it is not cut short.'
        )
    # Each panel has its own plate and QC columns, and the row of accessions names the control of a deviation.
    named = {at: f"{assays[at]} {row('uniprotid', 'uniprot')[at]}".strip() for at in described}
    counts = Counter(named.values())
    annotations = {
        title if counts[title] == 1 else f"{title} ({panels[at] or at + 1})": block.texts[at]
        for at, title in named.items()
    }
    reasons = list(map(olink.sample_reason, block.texts[0]))
    quality = [block.texts[at] for at in described if squash(assays[at]) in ("qcwarning", "sampleqc")]
    flagged = sum(
        not reason and any(olink.is_warning(cells[at]) for cells in quality)
        for at, reason in enumerate(reasons)
    )
    uniprot = row("uniprotid", "uniprot")
    names = assays if squash(str(page.format.feature_column)) == "assay" else titles
    return finish(
        page.name,
        page.format,
        tool=TOOL,
        quantity=quantity,
        scale=olink.scale_of(quantity),
        samples=Samples(block.texts[0], reasons, annotations=annotations),
        features=Features(
            [names[at] for at in columns],
            [olink.assay_reason(assays[at]) for at in columns],
            [assays[at] for at in columns],
            "assays",
            [uniprot[at] for at in columns],
        ),
        values=block.values,
        notes=[choose(page.name, page.format, [quantity], ()).note, *olink.notes_on_quality(flagged)],
    )


def _quantity(header: Header, has_units: bool) -> str:
    """The second line says "NPX data", "Quantified data" or "Ct data"."""
    labels = [_label(cells) for line, cells in header.page.top if line < header.line]
    if any(label.startswith("npx") and label.endswith("data") for label in labels):
        return "NPX"
    if any(label in ("ct", "ctdata") for label in labels):
        return "Ct"
    quantified = has_units or any(label.startswith("quantified") for label in labels)
    return "Quantified_value" if quantified else "NPX"
