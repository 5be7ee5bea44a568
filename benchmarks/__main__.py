"""Run the benchmarks, and print their tables: `python -m benchmarks [part ...]`, from the checkout."""

import argparse
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from benchmarks import (
    changes,
    changes_cost,
    first_run,
    prediction,
    reading,
    rivals,
    robustness,
    sampler,
    scale,
    speed,
    spikes,
    string_links,
    sweeps,
)
from nexon.model.threads import available_cores
from nexon.sources.urls import is_url
from nexon.tables import write_table

Part = Callable[[Path, str | None], Iterable[pd.DataFrame]]

PARTS: dict[str, Part] = {
    "changes": changes.measure,
    "changes_cost": changes_cost.measure,
    "first_run": lambda folder, mirror: [first_run.measure()],
    "reading": lambda folder, mirror: [reading.measure()],
    "prediction": prediction.measure,
    "rivals": lambda folder, mirror: [rivals.measure()],
    "speed": speed.measure,
    "scale": lambda folder, mirror: [scale.measure_targets()],
    "sweeps": lambda folder, mirror: [sweeps.measure()],
    "growth": lambda folder, mirror: [scale.measure_growth(folder / "growth.png")],
    "spikes": lambda folder, mirror: spikes.measure(available_cores()),
    "string": lambda folder, mirror: [string_links.measure()],
    "sampler": lambda folder, mirror: sampler.measure(speed.brca_cohort(folder, mirror)),
    "robustness": lambda folder, mirror: robustness.measure(
        speed.brca_cohort(folder, mirror), available_cores()
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--mirror", help="a folder or URL with the BRCA inputs, instead of downloading them")
    parser.add_argument("--directory", type=Path, default=Path("results/benchmarks"), help="where to write")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        sys.exit(f"There is no benchmark {unknown.pop()}. Choose from {', '.join(PARTS)}.")
    folder, mirror = arguments.directory.resolve(), arguments.mirror
    if mirror and not is_url(mirror):
        mirror = str(Path(mirror).resolve())
    folder.mkdir(parents=True, exist_ok=True)
    for name in arguments.parts or PARTS:
        print(f"\n## {name}", flush=True)
        for number, table in enumerate(PARTS[name](folder, mirror), start=1):
            write_table(table, folder / f"{name}_{number}.tsv")
            print(f"\n{table.to_markdown(index=False, floatfmt='.4g')}", flush=True)


if __name__ == "__main__":
    main()
