"""Check a config file before Snakemake reads it, and hand it over as the UTF-8 that Snakemake needs."""

import json
from pathlib import Path

import yaml

from nexon.errors import InputError
from nexon.formats.text import open_text
from nexon.sources.urls import short_hash

#: A config is parsed in memory, at some hundred times its size.
MAX_CONFIG_BYTES = 5 * 10**6


def readable_config(path: str, folder: Path) -> str:
    """The path of a sound config, or of its copy in UTF-8, in the working `folder` that all nodes see."""
    try:
        with Path(path).open("rb") as stream:
            saved = stream.read(MAX_CONFIG_BYTES + 1)
    except OSError as error:
        raise InputError(f"The config {path} cannot be opened: {error.strerror}. Check the path.") from None
    if len(saved) > MAX_CONFIG_BYTES:
        raise InputError(
            f"{path} is too large for a config (over {MAX_CONFIG_BYTES // 10**6} MB). If it holds your data, "
            f"`nexon init {path}` writes a config for it."
        )
    with open_text(path, limit=MAX_CONFIG_BYTES) as stream:
        text = stream.read()
    _check(text, path)
    if saved.decode("utf-8-sig", "replace").splitlines() == text.splitlines():
        return path
    copy = folder.absolute() / ".snakemake" / "configs" / f"{short_hash(text)}.yaml"
    if not copy.is_file() or copy.read_bytes() != text.encode():
        copy.parent.mkdir(parents=True, exist_ok=True)
        # It may hold a password.
        copy.touch(0o600)
        copy.write_bytes(text.encode())
    return str(copy)


def _check(text: str, path: str) -> None:
    """Snakemake names no line for a slip in the YAML, and keeps the last of two equal keys without a word."""
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{path}, line {line}: it has a control character. Type the line again.") from None
    except yaml.MarkedYAMLError as error:
        if _is_json(text):
            return
        place = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{path}{place}: this is not valid YAML ({error.problem}). Indent with spaces, not tabs, close "
            'each bracket, and quote any value that has ": " or "#" in it.'
        ) from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"The config {path} has no `key: value` settings. `nexon init` writes an example.")
    _check_keys(root, path)


def _is_json(text: str) -> bool:
    """JSON that is indented with tabs is no YAML, but Snakemake takes it."""
    try:
        json.loads(text)
    except ValueError:
        return False
    return True


def _check_keys(node: yaml.Node, path: str) -> None:
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _check_keys(item, path)
    elif isinstance(node, yaml.MappingNode):
        lines: dict[str, int] = {}
        for key, value in node.value:
            name, line = str(key.value), key.start_mark.line + 1
            if name in lines:
                raise InputError(
                    f"{path}, line {line}: `{name}` is already set on line {lines[name]}. Merge the two."
                )
            lines[name] = line
            _check_keys(value, path)
