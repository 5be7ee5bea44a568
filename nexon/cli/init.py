"""`nexon init`: write a config, for the user's files or to fill in."""

import csv
import io
import sys
import textwrap
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from nexon.cli.template import blank_cohort, command, describe, found_cohort, write_config
from nexon.errors import InputError, NexonWarning
from nexon.files import write_text

if TYPE_CHECKING:
    from nexon.cohort.candidates import Candidate
    from nexon.cohort.inspection import Inspection

_USAGE = (
    "Give `nexon init FILE [SAMPLES] [--output CONFIG]`, or `nexon init [CONFIG]` for a config to fill in."
)
_CONFIGS = (".yaml", ".yml", ".json")
_TABLES = (".txt", ".tsv", ".csv", ".xlsx", ".xls", ".gz", ".parquet", ".h5ad", ".adat", ".gct", ".cct")
_SHOWN = 6


def init(arguments: list[str]) -> int:
    files, output = _parse(arguments)
    if len(files) == 1 and output is None and _names_config(Path(files[0])):
        output = Path(files.pop())
    config = output or Path("config.yaml")
    if config.exists():
        way_out = "--output CONFIG" if files else "nexon init CONFIG"
        raise InputError(f"{config} exists already. Name another file: {way_out}.")
    if files:
        _init_from(files[0], files[1] if files[1:] else None, config)
    else:
        write_config(blank_cohort(), config)
        print(f"Wrote {config}. Fill in its cohort, then: {command('check', config)}")
    return 0


def _parse(arguments: list[str]) -> tuple[list[str], Path | None]:
    files, output, words = [], None, iter(arguments)
    for word in words:
        option, equals, value = word.partition("=")
        if option in ("--output", "-o") and (value := value if equals else next(words, "")):
            output = Path(value)
        elif word.startswith("-"):
            raise InputError(f"`nexon init` does not take {word}. {_USAGE}")
        else:
            files.append(word)
    if len(files) > 2:
        raise InputError(f"`nexon init` takes two files at most. {_USAGE}")
    if any("://" in file for file in files):
        raise InputError("`nexon init` looks at local files. Download them first; a config may name a URL.")
    return files, output


def _names_config(path: Path) -> bool:
    """Whether a lone argument is the config to write. A mistyped name of a table must not become one."""
    if path.suffix.lower() in _CONFIGS:
        return True
    return not path.exists() and (path.suffix.lower() not in _TABLES or "conf" in path.name.lower())


def _init_from(file: str, samples: str | None, config: Path) -> None:
    from nexon.cohort.inspection import inspect

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", NexonWarning)
        try:
            found = inspect(file, samples)
        except InputError as error:
            if "_format: {" not in str(error):
                raise
            raise InputError(
                f"{error} Such keys go in a config: `nexon init` writes one to fill in."
            ) from None
    for message in dict.fromkeys(str(each.message) for each in caught if each.category is NexonWarning):
        print(f"WARNING {message}", file=sys.stderr)
    expression, candidates = found.expression, found.candidates
    facts = [
        f"{file} has {len(expression.samples):,} samples and {len(expression.features):,} features.",
        *(expression.origin.notes if expression.origin else ()),
    ]
    if found.usable < len(expression.samples):
        facts.append(f"{found.usable:,} samples can be used; `nexon check` gives the reason for each other.")
    written = samples is None and not candidates
    if written:
        samples, candidates = _write_sample_table(found, config)
    write_config(found_cohort(file, samples, len(expression.features), facts, candidates), config)

    print(textwrap.fill(" ".join(facts), 100), end="\n\n")
    if candidates:
        print("These could be the covariate:", *map(describe, candidates[:_SHOWN]), sep="\n  ")
        print(f"  The config lists {len(candidates) - _SHOWN:,} more.\n" if candidates[_SHOWN:] else "")
    if written:
        step = (
            "Its groups are guessed from the samples' names: check them"
            if candidates
            else "Fill in its groups"
        )
        print(f"Wrote {samples}, since there is no sample table. {step}, or give your own as `samples`.")
    if candidates:
        step = f'It takes "{candidates[0].title}": check that, and the order of its levels.'
    elif written:
        step = "List those groups, in order, under its `levels`."
    else:
        step = "No column has two levels of five samples, so fill in its `covariate` and `levels`."
    print(f"Wrote {config}. {step} Then:\n\n  {command('run', config)}")


def _write_sample_table(found: "Inspection", config: Path) -> tuple[str, list["Candidate"]]:
    """A table that has the samples' names, and their groups if the names show any."""
    from nexon.cohort.inspection import groups_in_names

    path = config.with_name(f"{config.stem}_samples.csv")
    if path.exists():
        raise InputError(
            f"{path} exists already. Give it as SAMPLES, or name another config: --output CONFIG."
        )
    names = [sample.text for sample in found.expression.samples]
    groups, candidates = groups_in_names(names)
    text, rows = io.StringIO(), zip(names, groups, strict=True)
    csv.writer(text, lineterminator="\n").writerows([("sample", "group"), *rows])
    write_text(text.getvalue(), path)
    return str(path), candidates
