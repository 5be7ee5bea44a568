"""The header of an export: which tool's it is, and where its columns are."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from nexon.errors import InputError
from nexon.formats.cells import is_missing
from nexon.formats.header import squash
from nexon.formats.page import Page
from nexon.messages import listing


class NoQuantityError(InputError):
    """A table has a tool's names but none of its quantities, as one that was edited by hand may."""


@dataclass(frozen=True, eq=False)
class Header:
    """A row of titles. They are compared without case and punctuation, which R and spreadsheets change."""

    page: Page
    line: int
    titles: list[str]

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {squash(title): column for column, title in reversed(list(enumerate(self.titles))) if title}

    def find(self, *names: str) -> int | None:
        """The column of the first of these names that is there."""
        return next((self._columns[key] for key in map(squash, names) if key in self._columns), None)

    def has(self, *names: str) -> bool:
        return self.find(*names) is not None

    def present(self, names: Iterable[str]) -> list[int]:
        return [column for name in names if (column := self.find(name)) is not None]

    def holds_words(self, column: int) -> bool:
        """Whether a column's first cells are words, as in one of remarks that was added by hand."""
        cells = [row[column] for line, row in self.page.top if line > self.line and column < len(row)]
        filled = [cell for cell in cells if not is_missing(cell, self.page.format.missing)]
        return len(filled) > 1 and not any(re.search(r"\d", cell) for cell in filled)

    def without(
        self, columns: dict[int, str], is_added: Callable[[int], bool]
    ) -> tuple[dict[int, str], list[str]]:
        """The samples among `columns`, and a note of the others."""
        samples = {at: title for at, title in columns.items() if not is_added(at)}
        added = [title for at, title in columns.items() if at not in samples]
        return samples, [f"These columns are no samples, and are not read: {listing(added)}."] * bool(added)

    def require(self, tool: str, *names: str, key: str | None = None) -> int:
        """`key` is the setting, if any, that can name another column."""
        if (column := self.find(*names)) is None:
            another = f" name another with {self.page.format.setting(key)}," if key else ""
            raise InputError(
                f'{self.page.name} is read as an export of {tool}, but has no column "{names[0]}". Its first '
                f"are {listing(self.titles, 4)}. Export it again with that column,{another} or correct "
                f"{self.page.format.setting('tool')}."
            )
        return column

    def chosen(self, key: str, tool: str, *names: str) -> int:
        """The column that the user's setting `key` gives, or else the tool's usual one."""
        given = getattr(self.page.format, key)
        if given is None:
            return self.require(tool, *names, key=key)
        if (column := self.find(str(given))) is not None:
            return column
        if isinstance(given, int) and 1 <= given <= len(self.titles):
            return given - 1
        raise InputError(
            f'{self.page.name} has no column "{given}". Its first are {listing(self.titles, 8)}; '
            f"correct {self.page.format.setting(key)}."
        )

    def refuse_peptides(self, tool: str, signs: Iterable[str], instead: str) -> None:
        """Refuse a table that has one of the columns that are `signs` of a level below proteins."""
        if (column := self.find(*signs)) is not None:
            raise InputError(
                f"{self.page.name} is a peptide-level table of {tool}: it has the column "
                f'"{self.titles[column]}". Peptides of one protein would be taken for a network, so give '
                f"the protein-level table: {instead}. If its rows are what you want, set "
                f"{self.page.format.setting('tool', 'plain')}."
            )
