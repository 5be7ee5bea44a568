"""Names as the user typed them. YAML reads 010 as 8, 1:00 as 60, and "off" and "null" as no word at all."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from nexon.files import PathLike
from nexon.workflow.config import Config


def as_typed(config: Mapping[str, Any], files: Iterable[PathLike], schema: Config) -> Config:
    """Snakemake's `config`, with whatever came from `files` read again, as text where text may stand."""
    result = dict(config)
    for file in reversed(list(files)):
        try:
            content = Path(file).read_bytes()
            plain, loader = yaml.safe_load(content), yaml.SafeLoader(content)
            typed = _construct(loader.get_single_node(), schema, loader)
        except (OSError, yaml.YAMLError):
            # Snakemake has read it, so it is JSON, in which no name is retyped; or it is not a local file.
            continue
        result = _restore(result, plain, typed)
    return result


def _restore(value: Any, plain: Any, typed: Any) -> Any:
    """`typed` wherever `value` is still what the file gave, and not what a later file or --config did."""
    if value == plain:
        return typed
    if not all(isinstance(each, Mapping) for each in (value, plain, typed)):
        return value
    return {
        key: _restore(item, plain[key], typed[key]) if key in plain and key in typed else item
        for key, item in value.items()
    }


def _construct(node: yaml.Node | None, schema: Any, loader: yaml.SafeLoader) -> Any:
    schema = schema if isinstance(schema, Mapping) else {}
    if isinstance(node, yaml.SequenceNode):
        return [_construct(item, schema.get("items"), loader) for item in node.value]
    if isinstance(node, yaml.MappingNode):
        loader.flatten_mapping(node)
        known, other = schema.get("properties", {}), schema.get("additionalProperties")
        return {
            str(key.value): _construct(item, known.get(str(key.value), other), loader)
            for key, item in node.value
        }
    if node is None:
        return None
    value, types = loader.construct_object(node), schema.get("type", [])
    if "string" not in types or (value is None and ("null" in types or not node.value)):
        return value
    # A number that is written as Python would write it has lost nothing, and may be a position.
    is_faithful = type(value) in (int, float) and str(value) == node.value
    return value if is_faithful and ("number" in types or "integer" in types) else node.value
