"""What Olink's long and wide files have in common."""

import re

from nexon.formats.exports.export import is_study_sample
from nexon.formats.exports.scale import Scale
from nexon.formats.header import squash

TOOL = "Olink"

#: In place of a value. NPX under the limit of detection is given as a number, and stays.
MISSING = ("No Data", "< LOD", "<LOD", "< LLOQ", "> ULOQ", "EXCLUDED")

# "Control 1" may well be a patient, so a control must say what kind it is.
_CONTROL_SAMPLE = re.compile(
    r"(?:controlsample|(?:sample|plate|interplate|neg|negative|pos|positive)(?:control|ctrl)|calibrator).*|ipc\d*"
)
_CONTROL_ASSAY = re.compile(
    r"(?:inc|incubation|det|detection|ext|extension|amp|amplification)(?:control|ctrl)\d*"
)


def sample_reason(name: str, kind: str = "") -> str:
    """The file's word on a sample's `kind` decides, and failing that its name."""
    if kind:
        return "" if is_study_sample(kind) else f"control sample: {kind}"
    return "control sample" if _CONTROL_SAMPLE.fullmatch(squash(name)) else ""


def assay_reason(name: str, kind: str = "") -> str:
    control = squash(kind) != "assay" if kind else _CONTROL_ASSAY.fullmatch(squash(name))
    return "control assay" if control else ""


def scale_of(quantity: str) -> Scale:
    """NPX is a normalised log2, and Ct a logarithm too. Concentrations are absolute; counts are raw."""
    if "NPX" in quantity or quantity == "Ct":
        return Scale("log", levelled=True)
    return Scale("linear", levelled=quantity != "Count")


def notes_on_quality(flagged: int) -> list[str]:
    warned = f" So do the {flagged:,} samples with a QC warning; `subset` can leave them out." * bool(flagged)
    return [f"Values under the limit of detection stay.{warned}"]


def is_warning(cell: str) -> bool:
    return bool(re.search("warn|fail", cell, re.IGNORECASE))
