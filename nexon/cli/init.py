"""`nexon init`: write a config to start from."""

from pathlib import Path

from nexon.cli.template import write_template
from nexon.errors import InputError


def init(arguments: list[str]) -> int:
    if len(arguments) > 1 or any(word.startswith("-") for word in arguments):
        raise InputError("`nexon init` takes only the name of the file to write.")
    path = Path(arguments[0] if arguments else "config.yaml")
    write_template(path)
    print(f"Wrote {path}. Fill in its cohort, then: nexon check --configfile {path}")
    return 0
