"""Which files UCSC Xena has for a TCGA study. Snakefiles import this module."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from nexon.errors import InputError
from nexon.files import PathLike
from nexon.messages import warn

NORMALISED, PLAIN = "RPPA_RBN.gz", "RPPA.gz"

# From the catalogue of the R package UCSCXenaTools, in 2026. A wrong name gets status 403, as does a barred
# network, so asking the server would not tell.
#: The studies with replicate-based normalised (RBN) data. COADREAD and LUNG merge two each.
WITH_RBN = (
    *("BLCA", "BRCA", "COAD", "COADREAD", "GBM", "HNSC", "KIRC"),
    *("LUAD", "LUNG", "LUSC", "OV", "READ", "UCEC"),
)
PLAIN_ONLY = (
    *("ACC", "CESC", "CHOL", "DLBC", "ESCA", "KICH", "KIRP", "LGG", "LIHC", "MESO", "PAAD"),
    *("PCPG", "PRAD", "SARC", "SKCM", "STAD", "TGCT", "THCA", "THYM", "UCS", "UVM"),
)
WITHOUT_RPPA = ("LAML",)

STUDIES = f"Xena has RPPA data for {', '.join(sorted(WITH_RBN + PLAIN_ONLY))}."

_FILE = re.compile(r"TCGA\.(\w+)\.sampleMap/([\w.-]+)$")


def study_files(study: str, copies: Iterable[PathLike] = ()) -> dict[str, str]:
    """By role, the names of a study's files. A matrix in one of the folders `copies` is taken as it is."""
    study = study.upper()
    folder = f"TCGA.{study}.sampleMap"
    at_hand = [
        matrix
        for matrix in (NORMALISED, PLAIN)
        if any(os.path.isfile(Path(copy, folder, matrix)) for copy in copies)  # noqa: PTH113 (Path may raise)
    ]
    matrix = at_hand[0] if at_hand else PLAIN if study in PLAIN_ONLY else NORMALISED
    return {"expression": f"{folder}/{matrix}", "samples": f"{folder}/{study}_clinicalMatrix"}


def check_offered(name: str) -> None:
    """Refuse to ask for the RPPA data of a study that is known to have none."""
    if (file := _FILE.match(name)) and file[1] in WITHOUT_RPPA and file[2] in (NORMALISED, PLAIN):
        raise InputError(
            f"TCGA's study {file[1]} has no RPPA data at UCSC Xena. Choose another in `tcga`, or give your "
            f"own measurements in `expression`. {STUDIES}"
        )


def warn_if_plain(path: PathLike) -> None:
    """Say so if `path` is a study's RPPA matrix that stands in for the normalised one."""
    if (file := _FILE.search(Path(path).as_posix())) and file[2] == PLAIN:
        cause = "UCSC Xena has" if file[1] in PLAIN_ONLY else "Your mirror or resources/ has"
        warn(
            f"{cause} no RPPA_RBN matrix for {file[1]}, so its RPPA matrix is used. That one is not "
            "normalised between batches by replicates, has gaps, and measures other antibodies. Take care in "
            "comparing it with a study that has RPPA_RBN."
        )
