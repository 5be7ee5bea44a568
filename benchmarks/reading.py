"""How the time and memory of reading grow with an export, from the usual size to ten times that."""

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from benchmarks.cost import alone, timed
from nexon.api.reading import read

#: (proteins, samples)
USUAL, LONGER, WIDER = (10_000, 200), (100_000, 200), (10_000, 2_000)

_COUNTS = ("Peptides", "Razor + unique peptides", "Unique peptides", "MS/MS count")
_INTENSITIES = ("Intensity", "iBAQ", "LFQ intensity")


def _texts(values: np.ndarray) -> list[str]:
    return pa.array(values).cast("string").to_numpy(zero_copy_only=False).tolist()


def _intensities(rng: np.random.Generator, samples: int) -> list[str]:
    """One protein's, of which the lowest are not seen."""
    logs = rng.normal(24, 2) + rng.normal(0, 0.7, samples)
    return _texts(np.where(logs < 21, 0, np.exp2(logs)).astype(np.int64))


def write_maxquant(path: Path, proteins: int, samples: int) -> None:
    rng, names = np.random.default_rng(0), [f"S{number}" for number in range(samples)]
    titles = [f"{kind} {name}" for kind in (*_COUNTS, *_INTENSITIES) for name in names]
    counts = "\t".join(_texts(rng.integers(20, size=len(_COUNTS) * samples)))
    with path.open("w") as stream:
        print("Protein IDs", "Gene names", "\t".join(titles), "Reverse", "id", sep="\t", file=stream)
        for protein in range(proteins):
            values = ["\t".join(_intensities(rng, samples))] * len(_INTENSITIES)
            print(f"P{protein:05}", f"G{protein}", counts, *values, "", protein, sep="\t", file=stream)


def write_plain(path: Path, proteins: int, samples: int) -> None:
    rng = np.random.default_rng(0)
    with path.open("w") as stream:
        print("gene", *(f"S{number}" for number in range(samples)), sep="\t", file=stream)
        for protein in range(proteins):
            print(f"G{protein}", "\t".join(_texts(rng.normal(size=samples).round(4))), sep="\t", file=stream)


def write_olink(path: Path, proteins: int, samples: int) -> None:
    rng = np.random.default_rng(0)
    starts = [f"S{number};plate{number // 88};PASS;" for number in range(samples)]
    with path.open("w") as stream:
        print("SampleID;PlateID;QC_Warning;NPX;OlinkID;Assay;UniProt", file=stream)
        for protein in range(proteins):
            end = f";OID{20000 + protein % 80000}{'b' * (protein >= 80000)};TP53;P04637\n"
            stream.write(end.join(map(str.__add__, starts, _texts(rng.normal(size=samples).round(4)))) + end)


WRITERS: dict[str, Callable[[Path, int, int], None]] = {
    "MaxQuant": write_maxquant,
    "Olink, long": write_olink,
    "plain table": write_plain,
}


def _shape(path: Path) -> tuple[int, int]:
    return read(path).values.shape


def _cost(small: Path, path: Path) -> tuple[tuple[int, int], float, float]:
    """The shape, the seconds, and the megabytes beyond what reading a tiny file takes."""
    before, cost = timed(_shape, small), timed(_shape, path)
    return cost.result, cost.cpu, cost.megabytes - before.megabytes


def measure(formats: Sequence[str] = tuple(WRITERS)) -> pd.DataFrame:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        small, path = Path(folder, "small"), Path(folder, "export")
        for name in formats:
            WRITERS[name](small, 20, 20)
            for proteins, samples in (USUAL, LONGER, WIDER):
                WRITERS[name](path, proteins, samples)
                shape, seconds, megabytes = alone(_cost, small, path).result
                assert shape == (samples, proteins)
                rows.append((name, proteins, samples, path.stat().st_size / 1e6, seconds, megabytes))
    table = pd.DataFrame(rows, columns=["format", "proteins", "samples", "file MB", "seconds", "memory MB"])
    usual = table.groupby("format")[["seconds", "memory MB"]].transform("first")
    table["time / usual"] = table["seconds"] / usual["seconds"]
    table["memory / usual"] = table["memory MB"] / usual["memory MB"]
    return table
