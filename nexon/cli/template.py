"""The config that `nexon init` writes. Its settings come from the schema, so they are never out of date."""

import json
import os
import re
import shlex
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from nexon.cli.command_line import FILES
from nexon.files import write_text
from nexon.workflow.config import Config, load_schema

if TYPE_CHECKING:
    from nexon.cohort.candidates import Candidate

_HEAD = """\
# Check the cohort, then:
#
#   {check}    # reads every input, and fits nothing
#   {run}
#
# Relative paths start from the folder in which the workflow runs.
cohorts:
"""

_BLANK = """\
  - name: mine                        # its results go to results/mine/
    expression: data/proteins.csv     # path or URL; a tool's export, or a table of samples and features
    samples: data/patients.csv        # a row for each sample or patient
    covariate: grade                  # the column of `samples` that holds the ordered covariate
    levels: [G1, G2, G3]              # in order; or {low: [G1], high: [G2, G3]}
    # genes: data/genes.tsv           # columns feature and gene, if the features are not gene symbols
{model}
  # A TCGA cohort needs no files:
  # - name: kirc
  #   tcga: KIRC
  #   covariate: pathologic_stage
  #   levels: [I, II, III, IV]
"""

_MODEL = "    model: {method: gibbs}            # samples the posterior; vbecm is the paper's approximation\n"
#: Past this many features, 999 shuffles take over a minute.
_PROTEOME = 3000
_REST = """
# The other settings, at their defaults. To change one, remove the "# " before it and before its section.
"""


def command(name: str, config: Path) -> str:
    """What to type next. A checkout has ./run, and no `nexon` on the path."""
    script = os.environ.get("NEXON_STARTED_BY")
    words = ["nexon", name] if not script else [script] if name == "run" else [script, name]
    return shlex.join([*words, "--configfile", str(config)])


def blank_cohort() -> str:
    return _BLANK.replace("{model}", _MODEL)


def _scalar(text: str) -> str:
    """Text as YAML, in quotation marks unless it is plainly read back as it is."""
    plain = re.fullmatch(r"(?:[^\W\d]|/|\.+/)[\w./ -]*(?<! )", text) and yaml.safe_load(text) == text
    return text if plain else json.dumps(text, ensure_ascii=False)


def _counts(candidate: "Candidate") -> str:
    counts = ", ".join(f"{name} ({size:,})" for name, size in candidate.levels.items())
    rest = f"; {candidate.left_out:,} in none" if candidate.left_out else ""
    return counts + rest + ("" if candidate.ordered else "; the order is a guess")


def describe(candidate: "Candidate") -> str:
    return f"{candidate.title}: {_counts(candidate)}"


def _keys(candidate: "Candidate") -> list[str]:
    levels = f"levels: [{', '.join(map(_scalar, candidate.levels))}]"
    return [
        f"covariate: {_scalar(candidate.title)}",
        f"{f'quantiles: {candidate.quantiles}' if candidate.quantiles else levels}    # {_counts(candidate)}",
    ]


def found_cohort(
    file: str, samples: str | None, features: int, facts: list[str], candidates: Sequence["Candidate"]
) -> str:
    """The cohort of these files, with the first candidate as its covariate and the others as comments."""
    lines = [*(f"# {line}" for line in textwrap.wrap(" ".join(facts), 100)), f"expression: {_scalar(file)}"]
    lines += [f"samples: {_scalar(samples)}"] if samples else []
    unknown = ["covariate: group    # the column of `samples` that orders them", "levels: []    # in order"]
    lines += _keys(candidates[0]) if candidates else unknown
    lines.append(_MODEL.strip())
    if features > _PROTEOME:
        lines.append("changes: {permutations: 199}      # quick for a proteome; with 999, p can reach 0.001")
    if candidates[1:]:
        lines += [
            "",
            "# Other columns that could be the covariate. To take one, put it in place of the above.",
        ]
    for candidate in candidates[1:]:
        lines += ["#", *(f"# {line}" for line in _keys(candidate))]
    body = "".join(f"    {line}".rstrip() + "\n" for line in lines)
    return f"  - name: mine    # its results go to results/mine/\n{body}"


def write_config(cohort: str, path: Path) -> None:
    schema = load_schema(FILES / "workflow" / "schemas" / "config.schema.yaml")
    sections = [
        "\n".join(f"# {line}" for line in _lines(name, section))
        for name, section in schema["properties"].items()
        if "default" in section
    ]
    head = _HEAD.format(check=command("check", path), run=command("run", path))
    write_text(head + cohort + _REST + "\n\n".join(sections) + "\n", path)


def _lines(name: str, schema: Config) -> Iterator[str]:
    yield from textwrap.wrap(schema.get("description", ""), 100, initial_indent="# ", subsequent_indent="# ")
    if schema["default"] == {} and "properties" in schema:
        yield f"{name}:"
        for key, inner in schema["properties"].items():
            if "default" in inner:
                yield from (f"  {line}" for line in _lines(key, inner))
    else:
        yield f"{name}: {json.dumps(schema['default'], ensure_ascii=False)}"
