"""Gene symbols that a spreadsheet took for dates."""

import re

from nexon.messages import listing, warn

_MONTH = r"(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]?\.?"
_DATE = re.compile(
    rf"(\d\d?\.?[-/. ] ?{_MONTH}([-/. ]\d{{2,4}})?|{_MONTH}[-/. ]\d\d(\d\d)?|x\d\d?\.{_MONTH}"
    r"|\d{4}-\d\d-\d\d( 00:00:00)?|\d\d?[/.]\d\d?[/.]\d{2,4})",
    re.IGNORECASE,
)
_DAY_NUMBER = re.compile(r"(3[6-9]|4\d)\d{3}")


def warn_of_dates(names: list[str], file: str) -> list[str]:
    """Warn of the names that are dates, and return them."""
    days = [name for name in names if _DAY_NUMBER.fullmatch(name)]
    # A spreadsheet may also save a date as its day number, which stands out only among words.
    stand_out = sum(name.isdecimal() for name in names) < len(names) / 2
    if dates := [name for name in names if _DATE.fullmatch(name)] + (days if stand_out else []):
        warn(
            f"{file}: the names {listing(dates)} look like gene symbols that a spreadsheet turned into dates "
            "(as SEPT2 becomes 2-Sep). They map to no gene; restore them from the original file."
        )
    return dates
