"""What the user says about a file."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Format:
    """Whatever is None is worked out from the file."""

    key: str  #: where the config holds these settings; empty for the arguments of `nexon.read`
    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    id_column: str | int | None = None
    feature_column: str | int | None = None
    samples_in: str | None = None
    annotations: Sequence[str] | None = None
    missing: Sequence[str | float] = ()
    tool: str | None = None
    quantity: str | None = None

    def setting(self, name: str, value: str = "...") -> str:
        if self.key:
            return f"`{self.key}: {{{name}: {value}}}`"
        return f"`{name}=...`" if value == "..." else f'`{name}="{value}"`'
