"""Check a config against the schema, and give each cohort its complete settings."""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator
from jsonschema.exceptions import ValidationError, best_match

from nexon.errors import InputError, closest

Config = dict[str, Any]


def load_schema(path: Path) -> Config:
    """Read a schema, with each `$ref` to a neighbouring file, or to `file#key`, replaced by what it names."""

    def referred(reference: str) -> Config:
        file, _, key = reference.partition("#")
        schema = load_schema(path.with_name(file))
        return schema[key] if key else schema

    def inline(node: Any) -> Any:
        if isinstance(node, list):
            return [inline(item) for item in node]
        if isinstance(node, dict):
            own = {key: inline(value) for key, value in node.items() if key != "$ref"}
            return referred(node["$ref"]) | own if "$ref" in node else own
        return node

    return inline(yaml.load(path.read_text(encoding="utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader)))


def resolve(config: Mapping[str, Any], schema: Config) -> Config:
    """The config with every default filled in, and the shared sections merged under each cohort's own."""
    resolved = _read_numbers(copy.deepcopy(dict(config)), schema)
    if error := best_match(Draft202012Validator(schema).iter_errors(resolved)):
        raise InputError(_explain(error, resolved))
    sections = schema["properties"].keys() & schema["properties"]["cohorts"]["items"]["properties"].keys()
    shared = {name: resolved.pop(name) for name in sorted(sections) if name in resolved}
    seen: set[str] = set()
    for cohort in resolved["cohorts"]:
        # Folders that differ only in case are one folder on macOS and Windows.
        if cohort["name"].casefold() in seen:
            raise InputError(f'Config: two cohorts are called "{cohort["name"]}". Give each its own `name`.')
        seen.add(cohort["name"].casefold())
        for name, section in shared.items():
            own = cohort.get(name, copy.deepcopy(section))
            cohort[name] = copy.deepcopy(section) | own if isinstance(section, dict) else own
    _fill_defaults(resolved, schema)
    return {key: value for key, value in resolved.items() if key not in sections}


def overridden(config: Mapping[str, Any]) -> list[str]:
    """A warning for each shared setting, in a valid config, that reaches no cohort."""
    return [
        f"Config: `{section}.{key}` has no effect, since every cohort has its own. Change it in the cohort."
        for section, settings in config.items()
        if isinstance(settings, Mapping)
        for key, value in settings.items()
        if all(str(cohort.get(section, {}).get(key, value)) != str(value) for cohort in config["cohorts"])
    ]


def _read_numbers(value: Any, schema: Config) -> Any:
    """YAML reads 1e-3 as text, and --config leaves nested values as text: read them as the schema means."""
    if isinstance(value, dict):
        known = schema.get("properties", {})
        return {key: _read_numbers(item, known.get(key, {})) for key, item in value.items()}
    if isinstance(value, list):
        return [_read_numbers(item, schema.get("items", {})) for item in value]
    types = schema.get("type", [])
    if not isinstance(value, str | float) or "string" in types:
        return value
    word = str(value).lower()
    if "boolean" in types and word in ("true", "false"):
        return word == "true"
    if "null" in types and word in ("null", "none"):
        return None
    try:
        number = float(value)
    except ValueError:
        return value
    if "integer" in types and number.is_integer():
        return int(number)
    return number if "number" in types and abs(number) < float("inf") else word


def _fill_defaults(value: Any, schema: Config) -> None:
    if isinstance(value, list):
        for item in value:
            _fill_defaults(item, schema.get("items", {}))
    elif isinstance(value, dict):
        for key, inner in schema.get("properties", {}).items():
            if key not in value and "default" in inner:
                value[key] = copy.deepcopy(inner["default"])
            _fill_defaults(value.get(key), inner)


def _explain(error: ValidationError, config: Config) -> str:
    """One sentence on the place, and the cause and way out. A schema may word its own as `hint`."""
    path = list(error.absolute_path)
    place = "Config"
    if path[:1] == ["cohorts"] and len(path) > 1:
        index = int(path[1])
        cohort = config["cohorts"][index]
        name = cohort.get("name") if isinstance(cohort, dict) else None
        place += f', cohort "{name}"' if name else f", cohort {index + 1}"
        path = path[2:]
    if path:
        place += f", `{'.'.join(map(str, path))}`"
    schema = error.schema if isinstance(error.schema, Mapping) else {}
    if error.validator == "additionalProperties" and isinstance(error.instance, dict):
        known = list(schema["properties"])
        key = next(str(key) for key in error.instance if key not in known)
        guess = closest(key, known)
        way_out = f"Did you mean `{guess}`?" if guess else f"The keys here are {', '.join(known)}."
        return f"{place}: there is no setting `{key}`. {way_out}"
    if error.validator == "required" and isinstance(error.instance, dict):
        key = next(key for key in schema["required"] if key not in error.instance)
        return f"{place}: `{key}` is missing. {schema.get('hint', 'See docs/reference/config.md.')}"
    cause = "this is not a valid form" if error.validator in ("anyOf", "oneOf", "not") else error.message
    return f"{place}: {cause}. {schema.get('hint', 'See docs/reference/config.md.')}"
