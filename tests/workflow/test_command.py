"""The command's arguments, and the config."""

import json
import re

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from nexon.cli import main
from nexon.cli.command_line import FILES, snakemake_arguments
from nexon.errors import InputError
from nexon.workflow.config import overridden, resolve

COHORT = {"name": "a", "tcga": "KIRC", "covariate": "stage", "levels": ["I", "II"]}


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def values(arguments, option):
    after = arguments[arguments.index(option) + 1 :]
    return after[: next((i for i, word in enumerate(after) if word.startswith("--")), len(after))]


@pytest.mark.parametrize(
    "line",
    [
        "demo check --configfile a.yaml --config x=1 -C y=2 -n",
        "--config x=1 y=2 check --configfile a.yaml demo -n",
        "-n demo --configfile=a.yaml --config x=1 y=2 -- check",
    ],
)
def test_the_users_options_join_the_demos_in_any_order(line, tmp_path):
    (tmp_path / "a.yaml").write_text("hubs: {}")
    arguments = snakemake_arguments(line.split())
    assert values(arguments, "--configfile") == [str(FILES / "config/demo.yaml"), "a.yaml"]
    assert values(arguments, "--config") == ["x=1", "y=2"]
    assert arguments[0] == "check"
    assert "-n" in arguments
    assert "demo" not in arguments


def test_paths_in_settings_start_from_where_the_command_is_given(tmp_path):
    (tmp_path / "here").mkdir()
    settings = ["mirror=here", "cohorts=[{name: here, expression: here, samples: there}]", "x=http://a/here"]
    mirror, cohorts, url = values(snakemake_arguments(["-d", "out", "--config", *settings]), "--config")
    assert mirror == f"mirror={tmp_path / 'here'}"
    assert json.loads(cohorts.removeprefix("cohorts=")) == [
        {"name": "here", "expression": str(tmp_path / "here"), "samples": "there"}
    ]
    assert url == settings[2]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "cannot be opened"),
        (b"", "has no `key: value` settings"),
        (b"cohorts:\n\t- name: a\n", "c.yaml, line 2: this is not valid YAML"),
        (b"hubs: {}\n" * 9 + b"x: \x1b", "line 10: it has a control character"),
        (b"PK\x03\x04" + bytes(range(9)), "a zip archive or a workbook"),
        (b"cohorts:\n  - name: a\n    tcga: A\n    name: b\n", "line 4: `name` is already set on line 2"),
    ],
)
def test_a_config_that_cannot_be_read(content, words, tmp_path, capsys):
    if content is not None:
        (tmp_path / "c.yaml").write_bytes(content)
    assert main(["run", "--configfile", "c.yaml"]) == 1
    assert words in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_config_is_read_however_it_was_saved(encoding, tmp_path):
    text = "cohorts: [{name: a, levels: [010, Größe]}]\n"
    (tmp_path / "c.yaml").write_text(text, encoding, newline="\r\n")
    (handed,) = values(snakemake_arguments(["--configfile", "c.yaml"]), "--configfile")
    assert (tmp_path / handed).read_text("utf-8-sig") == text
    assert (handed == "c.yaml") == encoding.startswith("utf-8")


def test_init_writes_a_valid_config_with_the_true_defaults_and_overwrites_nothing(tmp_path, schema):
    assert main(["init"]) == 0
    text = (tmp_path / "config.yaml").read_text(encoding="utf-8")
    own, _, commented = text.partition("its section.\n")
    spelt_out = yaml.safe_load(own + re.sub(r"(?m)^# ", "", commented))
    assert spelt_out["hubs"]["percentile"] == 90
    assert resolve(spelt_out, schema) == resolve(yaml.safe_load(text), schema)
    assert main(["init"]) == 1


@pytest.mark.parametrize(
    ("script", "advice"), [("", "nexon check"), ("../my copy/run", "'../my copy/run' check")]
)
def test_init_advises_the_command_that_started_it(script, advice, monkeypatch, capsys):
    monkeypatch.setenv("NEXON_STARTED_BY", script)
    assert main(["init"]) == 0
    assert capsys.readouterr().out.endswith(f"then: {advice} --configfile config.yaml\n")


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({"cohorts": [COHORT | {"model": {"strat": "ridge"}}]}, 'cohort "a", `model`.*Did you mean `start`'),
        ({"cohorts": [COHORT, COHORT | {"name": "A"}]}, "two cohorts are called"),
        ({"cohorts": {"a": COHORT}}, "each starting with"),
        ({"cohorts": [COHORT], "hubs": {"percentile": 100}}, "`hubs.percentile`.*Give a percentile"),
        ({"cohorts": [COHORT], "model": {"tol": float("nan")}}, "`model.tol`"),
    ],
)
def test_a_bad_setting_is_named(config, words, schema):
    with pytest.raises(InputError, match=words):
        resolve(config, schema)


@given(shared=st.integers(1, 99), own=st.none() | st.integers(1, 99), as_text=st.booleans())
def test_a_cohorts_own_setting_wins_and_a_shared_one_in_vain_is_pointed_out(schema, shared, own, as_text):
    cohort = COHORT | ({"hubs": {"percentile": own}} if own else {})
    config = {"cohorts": [cohort], "hubs": {"percentile": str(shared) if as_text else shared}}
    assert resolve(config, schema)["cohorts"][0]["hubs"] == {
        "percentile": own or shared,
        "top_percentile": 95,
    }
    assert bool(overridden(config)) == (own not in (None, shared))


def test_shared_sections_stand_in_one_order_so_that_a_second_run_sees_no_change(schema):
    shared = ["changes", "gsea", "hubs", "model", "robustness", "string"]
    (cohort,) = resolve({"cohorts": [COHORT]} | {name: {} for name in reversed(shared)}, schema)["cohorts"]
    assert [name for name in cohort if name in shared] == shared


def test_every_shipped_config_is_valid(schema):
    default = yaml.safe_load((FILES / "config/config.yaml").read_text(encoding="utf-8"))
    for path in (FILES / "config").rglob("*.yaml"):
        assert resolve(default | yaml.safe_load(path.read_text(encoding="utf-8")), schema)["cohorts"], path
