"""A first look at a cohort's files, before there is a config."""

import re
from dataclasses import dataclass

import numpy as np

from nexon.cohort.alone import read_alone
from nexon.cohort.candidates import Candidate, find_candidates
from nexon.cohort.design import Source
from nexon.cohort.expression import Expression
from nexon.cohort.identifiers import PRIMARY
from nexon.cohort.levels import meaning
from nexon.cohort.study import join_tables
from nexon.errors import InputError
from nexon.files import PathLike
from nexon.formats.cells import is_missing
from nexon.formats.header import Table, squash
from nexon.formats.page import File
from nexon.formats.settings import Format


@dataclass(frozen=True, eq=False)
class Inspection:
    expression: Expression
    usable: int  #: samples that have values and a row in the sample table, and are no TCGA normals
    candidates: list[Candidate]


def inspect(path: PathLike, samples: PathLike | None) -> Inspection:
    format = Format("expression_format")
    columns: dict[str, list[str]] = {}
    if samples is None:
        expression = read_alone(File(path, format))
        if isinstance(expression, Table):
            raise InputError(
                f"{path} describes samples, and holds no measurements. Give those first: "
                f"nexon init FILE {path}"
            )
        rows = [[0]] * len(expression.samples)
    else:
        expression, table, rows = join_tables(Source(path, format), Source(samples, Format("samples_format")))
        titles = [squash(title) for title in table.header]
        for at, title in enumerate(table.header):
            if titles.count(titles[at]) == 1 and (cells := _by_sample(table.cells[:, at].tolist(), rows)):
                columns[title] = cells
    taken = set(map(squash, columns))
    columns |= {title: cells for title, cells in expression.annotations.items() if squash(title) not in taken}
    measured = np.count_nonzero(~np.isnan(expression.values), axis=1) > 0
    usable = [
        at
        for at, sample in enumerate(expression.samples)
        if rows[at] and measured[at] and sample.sample_type in (None, *PRIMARY)
    ]
    candidates = find_candidates({title: [cells[at] for at in usable] for title, cells in columns.items()})
    return Inspection(expression, len(usable), candidates)


def _by_sample(cells: list[str], rows: list[list[int]]) -> list[str] | None:
    """Each sample's cell; or nothing, if the rows of some sample disagree."""
    own = [
        [cells[row] for row in found if not is_missing(cells[row])] or [cells[row] for row in found[:1]]
        for found in rows
    ]
    if any(len(set(found)) > 1 and len(set(map(meaning, found))) > 1 for found in own):
        return None
    return [found[0] if found else "" for found in own]


def groups_in_names(names: list[str]) -> tuple[list[str], list[Candidate]]:
    """The samples' groups and their levels, if the names show any: as "treated_rep3" or "P017-G2" do."""
    number = re.compile(r"(?i)[\W_]*(?:(?<![a-z])(?:rep(?:licate)?|r|s))?[\W_]*\d+$")
    words = [re.split(r"[-_ ]+", name) for name in names]
    ways = [[number.sub("", name) for name in names]]
    for at in range(min(map(len, words))):
        ways += [[parts[at] for parts in words], [parts[-1 - at] for parts in words]]
    fitting = [
        (groups, [candidate])
        for groups in ways
        # A bare number is a replicate or a run.
        if not any(group.isdecimal() for group in groups)
        for candidate in find_candidates({"group": groups})
        if candidate.left_out <= len(names) / 10
    ]
    return min(fitting, key=lambda way: way[1][0].left_out, default=([""] * len(names), []))
