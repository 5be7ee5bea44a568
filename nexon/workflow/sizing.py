"""How much memory and time a job asks a cluster for. Each job's log ends with what it really took.

Snakefiles import this module, so it reads a cohort's size without NumPy.
"""

import math
import os
import re
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from nexon.limits import MAX_TABLE_BYTES, fit_memory
from nexon.sources.catalogue import files_in

Settings = Mapping[str, Any]

#: Python with its packages, and the two Snakemake processes that SLURM's executor runs beside each job.
BASE_MB = 800
#: For starting up on a slow shared disk, and compiling the kernels.
BASE_MINUTES = 10
#: A request is this many times the estimate. Time depends on the node and on how fast a fit converges.
MEMORY_MARGIN, TIME_MARGIN = 1.5, 3

_SWEEPS = {"ridge": 100, "authors": 600}
_FITS_TO_TUNE = 12
_QUICK_SAMPLER_SWEEPS = 300


class Size(NamedTuple):
    samples: int
    features: int
    levels: int


class Cost(NamedTuple):
    """An estimate, over and above starting up."""

    bytes: float = 0
    seconds: float = 0

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(BASE_MB + MEMORY_MARGIN * self.bytes / 1e6) * 2 ** (attempt - 1)

    def runtime(self, attempt: int) -> int:
        return math.ceil(BASE_MINUTES + TIME_MARGIN * self.seconds / 60) * 2 ** (attempt - 1)


def cohort_size(path: str) -> Size:
    """From the headers in cohort.npz. Zero until the file is made, when Snakemake asks again."""
    with suppress(OSError, KeyError, ValueError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return Size(*_shape(archive, "values"), *_shape(archive, "covariate"))
    return Size(0, 0, 0)


def _shape(archive: zipfile.ZipFile, name: str) -> list[int]:
    with archive.open(f"{name}.npy") as array:
        header = array.read(128).partition(b"'shape': (")[2].partition(b")")[0]
    return [int(length) for length in re.findall(rb"\d+", header)]


def reading(paths: Iterable[str]) -> Cost:
    """Of parsing tables, from their sizes on disk. Compressed files and workbooks count sixfold."""
    text = 0
    for file in (file for path in paths for file in files_in(path)):
        with suppress(OSError), file.open("rb") as stream:
            packed = stream.read(2) in (b"\x1f\x8b", b"PK", b"BZ", b"\xfd7")
            text += os.fstat(stream.fileno()).st_size * (6 if packed else 1)
    # Anything larger is a tool's export, which is streamed.
    return Cost(12 * min(text, MAX_TABLE_BYTES), 1e-6 * text)


def analysis(size: Size, settings: Settings) -> Cost:
    """Of any step that reads a fit and writes tables or figures."""
    return Cost(fit_memory(*size), 4e-6 * size.levels * size.features**2)


def tuning(size: Size, settings: Settings) -> Cost:
    """Of one level."""
    grid = settings["tuning"]
    fits = 1 if settings["model"]["spike"] else grid["points"] if grid["full"] else _FITS_TO_TUNE
    return Cost(fit_memory(size.samples, size.features, 1), fits * _level_fit(size, settings["model"]))


def all_tunings(size: Size, settings: Settings) -> Cost:
    return Cost(fit_memory(*size), size.levels * tuning(size, settings).seconds)


def fit(size: Size, settings: Settings) -> Cost:
    """The time is for one core, however many the job gets."""
    if settings["model"]["method"] != "gibbs":
        return Cost(fit_memory(*size), size.levels * _level_fit(size, settings["model"]))
    sampler = settings["sampler"]
    sweeps = sampler["chains"] * (sampler["warmup"] + sampler["sweeps"])
    # The square is for a network as dense as BRCA's; a sparse one takes a third as long.
    sweep = 1.5e-3 + size.levels * (0.1e-9 * size.features**3 + 0.25e-6 * size.features**2)
    chain = 8 * ((6 * size.levels + 4) * size.features**2 + 2 * size.samples * size.features)
    return Cost(fit_memory(*size) + sampler["chains"] * chain, sweeps * sweep)


def _level_fit(size: Size, model: Settings) -> float:
    return min(_SWEEPS[model["start"]], model["max_sweeps"]) * 0.3e-9 * size.features**3


def _batch(size: Size, settings: Settings, tuned: bool) -> Cost:
    asked = settings["robustness"]
    if asked["procedure"] == "quick":
        sampler = {"chains": 1, "warmup": 0, "sweeps": _QUICK_SAMPLER_SWEEPS}
        settings = {**settings, "model": settings["model"] | {"start": "ridge"}, "sampler": sampler}
    one = fit(size, settings)
    tunes = all_tunings(size, settings).seconds if tuned and settings["model"]["method"] != "gibbs" else 0
    return Cost(
        one.bytes + _summaries(size, asked["batch_size"]), asked["batch_size"] * (one.seconds + tunes)
    )


def permutations(size: Size, settings: Settings) -> Cost:
    """Of one batch."""
    return _batch(size, settings, tuned=settings["robustness"]["procedure"] == "full")


def resamples(size: Size, settings: Settings) -> Cost:
    """Of one batch."""
    return _batch(size, settings, tuned=True)


def pooling(size: Size, settings: Settings) -> Cost:
    """Of a step that holds a summary of every permutation, or of every resample."""
    count = max(settings["robustness"][kind] for kind in ("permutations", "resamples")) + 1
    held, own = _summaries(size, count), analysis(size, settings)
    return Cost(own.bytes + held, own.seconds + 5e-8 * held)


def _summaries(size: Size, count: int) -> int:
    return 12 * count * size.features**2 // 2


def simulation(study: Settings) -> Cost:
    """Of one method on one replicate of every scenario, at the cost of a default run of the sampler."""
    size = Size(study["levels"] * study["samples"], study["features"], study["levels"])
    one = fit(size, {"model": {"method": "gibbs"}, "sampler": {"chains": 4, "warmup": 0, "sweeps": 3000}})
    return Cost(one.bytes, len(study["scenarios"]) * one.seconds)
