"""Which of an export's several quantities is taken."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from nexon.errors import InputError
from nexon.formats.exports.titles import Header, NoQuantityError
from nexon.formats.header import squash
from nexon.formats.settings import Format
from nexon.messages import listing

#: For each quantity, the sample in each of its columns.
Quantities = dict[str, dict[int, str]]

_RUN_EXTENSION = re.compile(
    r"(?:\.(?:raw|d|mzml|mzxml|wiff2?|dia|htrms|mgf|tdf|gz|zip))+[\\/]?$", re.IGNORECASE
)


@dataclass(frozen=True)
class Choice:
    name: str
    note: str


def find_quantities(header: Header, names: Sequence[str], form: str, gap: str = "[ ._]") -> Quantities:
    """Sort columns by quantity. `form` is a title's pattern, with Q for the quantity and S for the sample."""
    spelt = sorted(names, key=len, reverse=True)
    either = "|".join(re.sub(r"\W+", lambda _: f"(?:{gap}|[/-])", name) for name in spelt)
    pattern = form.replace(" ", gap).replace("S", "(?P<sample>.+?)").replace("Q", f"(?P<quantity>{either})")
    proper, matches = {squash(name): name for name in names}, re.compile(pattern, re.IGNORECASE).fullmatch
    found: Quantities = defaultdict(dict)
    for column, title in enumerate(header.titles):
        # A bare quantity is the total over all samples.
        if squash(title) not in proper and (match := matches(title)):
            found[proper[squash(match["quantity"])]][column] = match["sample"]
    return dict(found)


def choose(file: str, format: Format, found: Collection[str], preferred: Sequence[str]) -> Choice:
    """The user's quantity, or the first of the `preferred` that is there, or the only one."""
    setting = format.setting("quantity")
    if format.quantity is not None:
        name = next((name for name in found if squash(name) == squash(format.quantity)), None)
        if name is None:
            raise InputError(
                f'{file} has no quantity "{format.quantity}". It has {listing(found, 12)}; correct {setting}.'
            )
    elif (name := next((name for name in preferred if name in found), None)) is None:
        if len(found) > 1:
            raise InputError(
                f"{file} has several quantities, and none is the clear choice: {listing(found, 12)}. "
                f"Choose one with {setting}."
            )
        (name,) = found
    others = [other for other in found if other != name]
    also = f" The file also has {listing(others, 6)}; choose with {setting}." if others else ""
    return Choice(name, f'The quantity is "{name}".{also}')


def choose_columns(
    header: Header, found: Mapping[str, object], preferred: Sequence[str], tool: str, expected: str
) -> Choice:
    """As `choose`. If there is no quantity, the message says what was `expected`."""
    if not found:
        raise NoQuantityError(
            f"{header.page.name} looks like an export of {tool}, but has no quantity for each sample, as in "
            f"{expected}. Export it again with those columns."
        )
    return choose(header.page.name, header.page.format, found, preferred)


def is_run(title: str) -> bool:
    """Whether a title is the name of a mass spectrometer's file."""
    return bool(_RUN_EXTENSION.search(title))


def run_names(paths: Sequence[str]) -> list[str]:
    """Runs without their extension, and without their folders but for those that tell namesakes apart."""
    parts = [re.split(r"[\\/]+", _RUN_EXTENSION.sub("", path)) for path in paths]
    namesakes = defaultdict(list)
    for path in parts:
        namesakes[path[-1]].append(path)

    def name(path: list[str]) -> str:
        group = namesakes[path[-1]]
        depths = range(1, max(map(len, group)) + 1)
        depth = next((n for n in depths if len({tuple(other[-n:]) for other in group}) == len(group)), 1)
        return "/".join(path[-depth:])

    return [name(path) for path in parts]
