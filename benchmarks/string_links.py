"""Time and memory of reading a STRING links file of the real size."""

import gzip
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.cost import alone
from nexon.annotation.interactions import index_links, read_interactions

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


def measure() -> pd.DataFrame:
    """Index the file once, then look up one cohort at the threshold that lets every row through."""
    with tempfile.TemporaryDirectory() as scratch:
        links, info = generate(Path(scratch))
        index = Path(scratch, "index.parquet")
        genes = [f"GENE{number}" for number in range(COHORT_GENES)]
        costs = {
            "Only unpack the file": alone(_unpack, links),
            f"Index its {ROWS:,} rows, once for all cohorts": alone(index_links, links, info, index),
            "Look up one cohort": alone(_look_up, index, genes),
        }
    rows = [(work, cost.cpu, cost.megabytes) for work, cost in costs.items()]
    return pd.DataFrame(rows, columns=["work", "cpu_seconds", "peak_mb"])


def _look_up(index: Path, genes: list[str]) -> None:
    read_interactions(index, genes, "combined_score", LOWEST_SCORE)
