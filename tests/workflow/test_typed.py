from pathlib import Path

import pytest
import yaml

from nexon.workflow.config import load_schema, resolve
from nexon.workflow.typed import as_typed

SCHEMA = load_schema(Path(__file__).resolve().parents[2] / "workflow" / "schemas" / "config.schema.yaml")


def read(tmp_path, text, overrides=None):
    path = tmp_path / "config.yaml"
    path.write_text(text)
    return as_typed(yaml.safe_load(text) | (overrides or {}), [path], SCHEMA)


@pytest.mark.parametrize(
    "names", ["010, 020", "1:00, 2:00", "1.10, 1.20", "off, On", "null, ~", "2020-01-01, 0x1F", "1_000, +2"]
)
def test_names_stay_as_typed_in_every_key(tmp_path, names):
    first, second = names.split(", ")
    text = f"""
    cohorts:
      - name: 007
        expression: x.csv
        covariate: {first}
        levels: [{names}]
        subset: {{{first}: [{names}], {second}: {first}}}
        exclude_samples: [{names}]
        prepare: {{confounders: [{names}]}}
    """
    cohort = resolve(read(tmp_path, text), SCHEMA)["cohorts"][0]
    assert (cohort["name"], cohort["covariate"]) == ("007", first)
    assert (
        cohort["levels"] == cohort["exclude_samples"] == cohort["prepare"]["confounders"] == [first, second]
    )
    assert cohort["subset"] == {first: [first, second], second: first}


def test_settings_keep_their_types(tmp_path):
    text = """
    mirror: null
    prepare: {log: yes, max_missing: .30, average_by: ~}
    cohorts:
      - &first {name: a, levels: [0.5, 1.0, 2], cuts: [1.50], expression_format: {sheet: 2}}
      - {<<: *first, name: b}
    """
    assert read(tmp_path, text) == yaml.safe_load(text)


def test_what_was_overridden_stays_overridden(tmp_path):
    overrides = {"changes": {"strata": "site", "subject": 8}}
    typed = read(tmp_path, "changes: {strata: 010, subject: 010}", overrides)
    assert typed == {"changes": {"strata": "site", "subject": "010"}}
