"""Time and memory of reading a STRING links file of the real size: `python -m benchmarks.string_links`."""

import gzip
import json
import re
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

from nexon.data.interactions import index_links, read_interactions

# STRING v12.0, human.
ROWS = 13_715_404
PROTEINS = 19_699
LOWEST_SCORE = 150

COHORT_GENES = 1310


def generate(folder: Path, rows: int = ROWS, proteins: int = PROTEINS, seed: int = 0) -> tuple[Path, Path]:
    """Write random links and their protein.info in STRING's format, with most scores low, as there."""
    generator = np.random.default_rng(seed)
    names = [f"9606.ENSP{number:011d}" for number in range(proteins)]
    links, info = folder / "links.txt.gz", folder / "info.txt"
    lines = (f"{name}\tGENE{number}\n" for number, name in enumerate(names))
    info.write_text("#string_protein_id\tpreferred_name\n" + "".join(lines), encoding="utf-8")
    with gzip.open(links, "wt", compresslevel=1, encoding="utf-8") as stream:
        stream.write("protein1 protein2 combined_score\n")
        for name, count in zip(names, generator.multinomial(rows, [1 / proteins] * proteins), strict=True):
            partners = generator.choice(proteins, count, replace=False).tolist()
            scores = np.minimum(LOWEST_SCORE + generator.exponential(150, count).astype(int), 999).tolist()
            stream.write("".join(f"{name} {names[p]} {s}\n" for p, s in zip(partners, scores, strict=True)))
    return links, info


def _unpack(links: Path) -> None:
    with gzip.open(links) as stream:
        while stream.read(1 << 20):
            pass


def _peak_megabytes() -> float:
    # On Linux, getrusage would report the peak of the parent that started this process.
    if (status := Path("/proc/self/status")).exists():
        return int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def _timed(work: Callable[..., object], *arguments: Any) -> tuple[float, float]:
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start, _peak_megabytes()


def _alone(work: Callable[..., object], *arguments: Any) -> tuple[float, float]:
    """CPU seconds and peak megabytes of `work` in a process of its own, as in a job."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_timed, work, *arguments).result()


def measure(rows: int = ROWS) -> dict[str, float]:
    """Index the file once, then look up one cohort at the threshold that lets every row through."""
    with tempfile.TemporaryDirectory() as scratch:
        links, info = generate(Path(scratch), rows)
        index = Path(scratch, "index.parquet")
        genes = [f"GENE{number}" for number in range(COHORT_GENES)]
        unpack_seconds, _ = _alone(_unpack, links)
        index_seconds, index_peak = _alone(index_links, links, info, index)
        lookup_seconds, lookup_peak = _alone(read_interactions, index, genes, "combined_score", LOWEST_SCORE)
        return {
            "rows": rows,
            "index_seconds": index_seconds,
            "index_peak_mb": index_peak,
            "index_over_gunzip": index_seconds / unpack_seconds,
            "index_file_mb": index.stat().st_size / 1e6,
            "lookup_seconds": lookup_seconds,
            "lookup_peak_mb": lookup_peak,
        }


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
