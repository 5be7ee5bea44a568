"""How figures and pages word names and numbers."""

import math
import re
from collections.abc import Iterable

METHODS = {"vbecm": "Joint fit", "gibbs": "Joint fit (sampler)", "ssl": "Each level alone (SSL)"}
#: The estimates that ignore the levels, beside which predictions are judged.
POOLED = {"ledoit_wolf": "One Ledoit-Wolf estimate", "graphical_lasso": "One graphical lasso"}

SIGNIFICANCE = 0.05

#: The share of resamples in which a finding must return to be called stable.
STABLE = 0.8

# As cBioPortal names a feature: "AKT1 AKT2 AKT3|Akt_pS473". The antibody alone tells it from the others.
_GENES_AND_ANTIBODY = re.compile(r"[A-Z0-9 -]+\|(\d*[A-Za-z-].*)")
_GENE_AND_ACCESSION = re.compile(r"(\S+) \(\S*\d\S*\)")


def level_noun(covariate: str) -> str:
    return next((noun for noun in ("stage", "grade") if noun in covariate.lower()), "level")


def level_titles(levels: Iterable[object], noun: str = "level") -> list[str]:
    """Short names such as II or "low" need their noun; ones such as "responder" speak for themselves."""
    names = [f"{level:g}" if isinstance(level, float) else str(level) for level in levels]
    short = all(len(name) <= 6 and noun not in name.lower() for name in names)
    return [f"{noun.capitalize()} {name}" for name in names] if short else names


def method_name(method: str) -> str:
    return f"{(METHODS | POOLED)[method]}, `{method}`"


def shorten(name: object, length: int = 22) -> str:
    """One line of at most `length` characters. Both ends stay, since names often differ only in a suffix."""
    text = " ".join(str(name).split())
    if len(text) > length and (antibody := _GENES_AND_ANTIBODY.fullmatch(text)):
        text = antibody[1]
    if len(text) > length and (gene := _GENE_AND_ACCESSION.fullmatch(text)) and len(gene[1]) < length - 6:
        return f"{text[: length - 2]}…)"
    tail = length // 3
    return text if len(text) <= length else f"{text[: length - tail - 1].rstrip()}…{text[-tail:].lstrip()}"


def count(amount: float, noun: str) -> str:
    return f"{amount:,.0f} {noun}{'' if amount == 1 else 's'}"


def number(value: float, digits: int = 6) -> str:
    return f"{value:.{digits}g}".replace("-", "−")


def percent(share: float) -> str:
    return "–" if math.isnan(share) else f"{share:.1%}"


def probability(value: float) -> str:
    """A p-value or a false discovery rate. Sampling can give exactly 0, which is only a bound."""
    if math.isnan(value):
        return "–"
    return "< 0.001" if value < 0.001 else f"{value:.3f}" if value < 0.1 else f"{value:.2f}"


def p_equals(value: float) -> str:
    text = probability(value)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def series(items: Iterable[object], most: int | None = None) -> str:
    """The items as "a, b and c"; past `most` of them, the rest are only counted."""
    words = [str(item) for item in items]
    if most is not None and len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
