"""SomaScan's ADAT files.

SomaLogic's own reader holds a whole file and takes only tabs, so it serves the tests as a second opinion.
"""

import re

from nexon.errors import InputError
from nexon.formats.exports.export import Export, Features, Samples, finish, is_study_sample
from nexon.formats.exports.grid import Grid
from nexon.formats.exports.quantity import choose
from nexon.formats.exports.scale import Scale
from nexon.formats.exports.titles import Header
from nexon.formats.page import Page
from nexon.formats.sheet import tidy
from nexon.messages import listing

TOOL = "SomaScan"

# The steps that level the study's samples. "medNormInt" levels only the controls.
_LEVELLED = re.compile(r"anmlSMP|medNormSMP|medNormRef|medNormExt|medNorm\b|median", re.IGNORECASE)
_SEQ_ID = re.compile(r"(?:seq\.)?\d+[-.]\d+(?:_\d+)?")
_KEPT = ("seqid", "type", "organism", "entrezgenesymbol", "target", "targetfullname", "somaid", "uniprot")


def recognise(header: Header) -> bool:
    return header.titles[0] == "^HEADER"


def _read_top(page: Page) -> tuple[str, dict[str, list[str]], int, Header]:
    """The steps of processing, what is said of the analytes, the first one's column, and the header."""
    steps, begun, first = "", False, 0
    analytes: dict[str, list[str]] = {}
    for line, row in page.rows():
        if not any(cells := tidy(row)):
            continue
        if not begun:
            steps = " ".join(cells[1:]) if cells[0].lstrip("!") == "ProcessSteps" else steps
            begun = cells[0] == "^TABLE_BEGIN"
        elif not cells[0]:
            first = 1 + next(at for at, cell in enumerate(cells) if cell)
            if (label := cells[first - 1].casefold()) in _KEPT:
                analytes[label] = cells[first:]
        elif ids := analytes.get("seqid"):
            count = max((at + 1 for at, name in enumerate(ids) if name), default=0)
            analytes = {label: (row + [""] * count)[:count] for label, row in analytes.items()}
            titles = (cells + [""] * first)[: first - 1]
            return steps, analytes, first, Header(page, line, [*titles, "", *analytes["seqid"]])
        else:
            break
    raise InputError(
        f'{page.name} is read as an ADAT file, but has no table with a row "SeqId" under "^TABLE_BEGIN": it '
        "is cut short or damaged. Download or copy it again."
    )


def _analyte_reason(kind: str, organism: str) -> str:
    if kind.casefold() != "protein":
        return f"analyte of type {kind or 'unknown'}, not Protein"
    return "" if organism.casefold() == "human" else "not a human protein"


def read(marker: Header) -> Export:
    page = marker.page
    steps, analytes, first, header = _read_top(page)
    ids, described = analytes["seqid"], [at for at in range(first - 1) if header.titles[at]]
    if damaged := [name for name in ids if not _SEQ_ID.fullmatch(name)]:
        raise InputError(
            f"{page.name}: the SeqIds {listing(damaged)} are not of the form 10000-28; a spreadsheet may "
            "have taken them for dates. Give the ADAT file as it was delivered."
        )
    named = header.chosen("id_column", TOOL, "SampleId")
    block = Grid(header, range(first, first + len(ids)), [named, *described]).read()
    kinds = block.text(header.find("SampleType"))
    reasons = ["" if not kind or is_study_sample(kind) else f"control sample: {kind}" for kind in kinds]
    checks = block.text(header.find("RowCheck"))
    flagged = sum(not reason and check == "FLAG" for reason, check in zip(reasons, checks, strict=True))
    levelled = bool(_LEVELLED.search(steps))
    notes = [
        choose(page.name, page.format, ["RFU"], ()).note,
        "SomaLogic has normalised the samples, by the file's ProcessSteps." * levelled,
        f"The {flagged:,} samples that RowCheck flags stay; `subset` can leave them out." * bool(flagged),
    ]
    label = str(page.format.feature_column or "SeqId").casefold()
    if label not in analytes:
        raise InputError(
            f'{page.name} has no row "{page.format.feature_column}" that names its analytes. Set '
            f"{page.format.setting('feature_column')} to SeqId, Target or EntrezGeneSymbol."
        )
    types = analytes.get("type", ["Protein"] * len(ids))
    organisms = analytes.get("organism", ["Human"] * len(ids))
    return finish(
        page.name,
        page.format,
        tool=TOOL,
        quantity="RFU",
        scale=Scale("intensity", levelled=levelled),
        samples=Samples(
            block.texts[named], reasons, annotations={header.titles[at]: block.texts[at] for at in described}
        ),
        features=Features(
            analytes[label],
            list(map(_analyte_reason, types, organisms)),
            [";".join(re.findall(r"[^\s,;|]+", cell)) for cell in analytes.get("entrezgenesymbol", ())],
        ),
        values=block.values,
        notes=notes,
    )
