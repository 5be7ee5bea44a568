"""Spectronaut's reports at the level of protein groups: the run pivot, and the normal (long) report."""

import re
from collections import defaultdict

from nexon.formats.exports.export import Export, Features, Samples, finish
from nexon.formats.exports.pivot import Keys, pivot
from nexon.formats.exports.proteins import ProteinTable, tag_reason
from nexon.formats.exports.quantity import Quantities, choose_columns, run_names
from nexon.formats.exports.scale import INTENSITY, Scale
from nexon.formats.exports.titles import Header
from nexon.formats.header import squash

TOOL = "Spectronaut"

_IDS = ("PG.ProteinGroups", "PG.ProteinAccessions", "PG.UniProtIds", "PG.Genes")
_RUNS = ("R.FileName", "R.Label", "R.Raw File Name")
_QUANTITIES = ("PG.Quantity", "PG.Log2Quantity", "PG.MS1Quantity", "PG.MS2Quantity", "PG.IBAQ")
_BY_KEY = {squash(name): name for name in _QUANTITIES}
_PREFERRED = _QUANTITIES[:2]
# R turns "[1] run" into "X.1..run".
_PIVOTED = re.compile(
    r"(?:\[\d+\] *|X\.\d+\.\.)?(?P<run>.+)[ ._]"
    r"(?P<quantity>PG[ ._](?:(?:Log2|MS1|MS2) ?)?Quantity|PG[ ._]IBAQ)",
    re.IGNORECASE,
)
_BELOW_PROTEINS = re.compile(r"(?:^|\.)(?:PEP|EG|FG|PTM)\.[A-Z]|^F\.[A-Z]")


def recognise(header: Header) -> bool:
    if not header.has(*_IDS):
        return False
    signs = (
        ".PG." in title or _PIVOTED.fullmatch(title) or _BELOW_PROTEINS.search(title)
        for title in header.titles
    )
    return header.has(*_RUNS) or any(signs)


def _scale(quantity: str) -> Scale:
    return Scale("log") if quantity == "PG.Log2Quantity" else INTENSITY


def read(header: Header) -> Export:
    header.refuse_peptides(
        TOOL,
        filter(_BELOW_PROTEINS.search, header.titles),
        "a Run Pivot report of PG.ProteinGroups, PG.Genes and PG.Quantity",
    )
    ids = header.require(TOOL, *_IDS)
    runs: Quantities = defaultdict(dict)
    for at, title in enumerate(header.titles):
        if match := _PIVOTED.fullmatch(title):
            runs[_BY_KEY[squash(match["quantity"])]][at] = match["run"]
    if not runs and header.has(*_RUNS):
        return _read_long(header)
    found = {name: dict(zip(its, run_names(list(its.values())), strict=True)) for name, its in runs.items()}
    choice = choose_columns(header, found, _PREFERRED, TOOL, '"[1] S1.raw.PG.Quantity"')
    return ProteinTable(
        header,
        TOOL,
        ids,
        found,
        choice,
        genes=header.find("PG.Genes"),
        scale=_scale(choice.name),
        aliases=[list(runs[choice.name].values())],
    ).read()


def _read_long(header: Header) -> Export:
    found = {name: at for name in _QUANTITIES if (at := header.find(name)) is not None}
    choice = choose_columns(header, found, _PREFERRED, TOOL, '"PG.Quantity"')
    of_runs = [at for at, title in enumerate(header.titles) if title.upper().startswith("R.")]
    ids, genes = header.require(TOOL, *_IDS), header.find("PG.Genes")
    samples = Keys(header.chosen("id_column", TOOL, *_RUNS), of_runs)
    features = Keys(header.chosen("feature_column", TOOL, *_IDS), [ids, genes])
    table = pivot(header, found[choice.name], samples, features)
    table.refuse_clashes([""] * len(samples.codes))
    return finish(
        header.page.name,
        header.page.format,
        tool=TOOL,
        quantity=choice.name,
        scale=_scale(choice.name),
        samples=Samples(
            run_names(list(samples.codes)),
            aliases=[list(samples.codes)],
            annotations={header.titles[at]: samples.text(at) for at in of_runs if at != samples.column},
        ),
        features=Features(
            list(features.codes),
            list(map(tag_reason, features.text(ids))),
            () if genes is None else features.text(genes),
        ),
        values=table.values,
        notes=[choice.note],
    )
