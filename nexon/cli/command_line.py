"""Turn the command's arguments into Snakemake's."""

import argparse
import json
import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml

from nexon.cli.config_file import readable_config
from nexon.errors import InputError
from nexon.workflow.code import PACKAGE

#: The workflow lies beside the package in a checkout, and inside it when installed.
FILES = PACKAGE / "_files" if (PACKAGE / "_files").is_dir() else PACKAGE.parent

#: The commands that are rules of the workflow.
TARGETS = ("check", "changes", "download", "simulation", "run_times", "paper")

_PATH_KEYS = ("mirror", "expression", "samples", "genes", "links", "info", "gene_sets")


def snakemake_arguments(arguments: list[str]) -> list[str]:
    """Ours and the user's together. Snakemake alone would keep only the last --config or --configfile."""
    parser = argparse.ArgumentParser(prog="nexon", add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="+", action="extend", default=[])
    parser.add_argument("--config", "-C", nargs="+", action="extend", default=[])
    parser.add_argument("--profile", action="append", default=[])
    parser.add_argument("--directory", "-d", default=".")
    split = arguments.index("--") if "--" in arguments else len(arguments)
    own, rest = parser.parse_known_args(arguments[:split])

    # These options take any number of values, so they swallow a command or a target that follows them.
    words = [word for word in own.configfile if word in ("demo", *TARGETS) and not Path(word).is_file()]
    files = [file for file in own.configfile if file not in words]
    words += [word for word in own.config if word in ("demo", *TARGETS)]
    settings = [entry for entry in own.config if entry not in words]
    words += [word for word in rest if word == "demo"]
    rest = [word for word in rest if word != "demo"]
    while rest and not rest[0].startswith("-"):
        words.append(rest.pop(0))

    folder = Path(own.directory).expanduser()
    _check_writable(folder)
    files = [readable_config(file, folder) for file in files]
    files[:0] = [str(FILES / "config" / f"{name}.yaml") for name in ("demo", "paper") if name in words]
    return [
        *(word for word in words + arguments[split + 1 :] if word != "demo"),
        f"--snakefile={FILES / 'workflow' / 'Snakefile'}",
        f"--workflow-profile={FILES / 'profiles' / 'default'}",
        f"--directory={folder}",
        *(f"--profile={_profile(name)}" for name in own.profile),
        *rest,
        *(["--configfile", *files] if files else []),
        *(["--config", *(_setting(entry, folder) for entry in settings)] if settings else []),
    ]


def _profile(name: str) -> str:
    """A profile of the user's, or else one of ours, which an installed package has too."""
    if name.rstrip("/") not in ("slurm", "profiles/slurm"):
        return name
    if find_spec("snakemake_executor_plugin_slurm") is None:
        raise InputError(
            "The SLURM profile needs the package snakemake-executor-plugin-slurm. ./run installs it on a "
            "machine that has `sbatch`; with pip, ask for the extra `slurm`."
        )
    from snakemake.cli import get_profile_dir

    return name if get_profile_dir(name) else str(FILES / "profiles" / "slurm")


def _setting(entry: str, folder: Path) -> str:
    """A --config entry, with the paths in it that start from here made to hold in `folder` too."""
    key, is_pair, text = entry.partition("=")
    if not is_pair:
        raise InputError(f'--config takes name=value, not "{entry}". Quote a value that has spaces in it.')
    if folder.resolve() == Path.cwd():
        return entry
    try:
        value = yaml.load(text, yaml.BaseLoader)
    except yaml.YAMLError:
        value = text
    anchored = _anchor(key, value)
    if anchored == value:
        return entry
    return f"{key}={anchored if isinstance(anchored, str) else json.dumps(anchored, ensure_ascii=False)}"


def _anchor(key: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _anchor(name, item) for name, item in value.items()}
    if isinstance(value, list):
        return [_anchor(key, item) for item in value]
    is_path = key in _PATH_KEYS and value and os.path.exists(value)  # noqa: PTH110 (Path raises on long URLs)
    return str(Path(value).resolve()) if is_path else value


def _check_writable(folder: Path) -> None:
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.exists(path))  # noqa: PTH110
    if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(
            f"The results cannot be written to {folder.absolute()}, since {existing} is not a folder that "
            "you may write to. Name one with `--directory`."
        )
