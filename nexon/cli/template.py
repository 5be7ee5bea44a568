"""The config that `nexon init` writes. Its settings come from the schema, so they are never out of date."""

import json
import textwrap
from collections.abc import Iterator
from pathlib import Path

from nexon.cli.command_line import FILES
from nexon.errors import InputError
from nexon.files import write_text
from nexon.workflow.config import Config, load_schema

_COHORT = """\
# Fill in the cohort, then:
#
#   nexon check --configfile {name}    # reads every input, and fits nothing
#   nexon run --configfile {name}
#
# Relative paths start from the folder in which the workflow runs.
cohorts:
  - name: mine                        # its results go to results/mine/
    expression: data/proteins.csv     # path or URL; samples by features, or the other way round
    samples: data/patients.csv        # a row for each sample or patient
    covariate: grade                  # the column of `samples` that holds the ordered covariate
    levels: [G1, G2, G3]              # in order; or {{low: [G1], high: [G2, G3]}}
    # genes: data/genes.tsv           # columns feature and gene, if the features are not gene symbols

  # A TCGA cohort needs no files:
  # - name: kirc
  #   tcga: KIRC
  #   covariate: pathologic_stage
  #   levels: [I, II, III, IV]

# The other settings, at their defaults. To change one, remove the "# " before it and before its section.
"""


def write_template(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path} exists already. Name another file: nexon init FILE.")
    schema = load_schema(FILES / "workflow" / "schemas" / "config.schema.yaml")
    sections = [
        "\n".join(f"# {line}" for line in _lines(name, section))
        for name, section in schema["properties"].items()
        if "default" in section
    ]
    write_text(_COHORT.format(name=path) + "\n" + "\n\n".join(sections) + "\n", path)


def _lines(name: str, schema: Config) -> Iterator[str]:
    yield from textwrap.wrap(schema.get("description", ""), 100, initial_indent="# ", subsequent_indent="# ")
    if schema["default"] == {} and "properties" in schema:
        yield f"{name}:"
        for key, inner in schema["properties"].items():
            if "default" in inner:
                yield from (f"  {line}" for line in _lines(key, inner))
    else:
        yield f"{name}: {json.dumps(schema['default'], ensure_ascii=False)}"
