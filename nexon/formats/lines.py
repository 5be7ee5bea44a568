"""Read a text line by line, without ever holding one that has no end."""

from collections.abc import Iterator
from typing import TextIO

from nexon.errors import InputError
from nexon.files import PathLike
from nexon.limits import MAX_LINE_LENGTH


def read_line(text: TextIO, path: PathLike, number: int) -> str:
    """The rest of the current line, whose `number` is for the message."""
    if len(line := text.readline(MAX_LINE_LENGTH + 2)) - line.endswith("\n") > MAX_LINE_LENGTH:
        raise InputError(
            f"{path}, line {number:,}: it is longer than the limit of {MAX_LINE_LENGTH:,} characters. "
            "Check that this is the right file, and that it has kept its line breaks."
        )
    return line


def numbered_lines(text: TextIO, path: PathLike, number: int = 1) -> Iterator[tuple[int, str]]:
    while line := read_line(text, path, number):
        yield number, line
        number += 1
