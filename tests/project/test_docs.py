"""The manual's examples run, it names only what exists, and its reference agrees with the code."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from types import ModuleType

import numpy as np
import pandas as pd
import pytest
import yaml

from nexon import limits, read
from nexon.changes import findings
from nexon.changes.find import MOST_STATISTICS
from nexon.cli.command_line import TARGETS
from nexon.cli.config_file import MAX_CONFIG_BYTES
from nexon.cohort.cohort import MAX_TESTED
from nexon.formats.exports import registry
from nexon.model.gibbs.settings import MAX_LEVELS as MAX_SAMPLED_LEVELS
from nexon.sources import xena
from nexon.tables import read_table
from nexon.workflow.config import load_schema, resolve
from tests.conftest import ROOT
from tests.formats.writers import EXPORTS, write

PAGES = [
    page for pattern in ("*.md", "[!.]*/README.md", "docs/**/*.md") for page in sorted(ROOT.glob(pattern))
]
SCHEMA = load_schema(ROOT / "workflow/schemas/config.schema.yaml")
COHORT = SCHEMA["properties"]["cohorts"]["items"]["properties"]
SECTIONS = {name: schema for name, schema in SCHEMA["properties"].items() if name != "pathvars"} | {
    "expression_format": COHORT["expression_format"]
}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.M | re.S)


def rows(text):
    """The cells of all tables, without their headers."""
    bodies = re.findall(r"^\|---.*\n((?:\|.*\n)+)", text, re.M)
    return [[cell.strip() for cell in row.split("|")[1:-1]] for body in bodies for row in body.splitlines()]


def spans(text):
    return re.findall(r"`([^`]+)`", text)


def config_reference():
    return dict(
        re.findall(r"^## `(\w+)`\n(.*?)(?=^## |\Z)", text_of("docs/reference/config.md"), re.M | re.S)
    )


def nexon(checkout, folder, *arguments):
    # With a mirror, an example that wants a download fails, and never goes to the network.
    options = [] if "init" in arguments else ["--cores", "1", "--config", f"mirror={folder}"]
    command = [sys.executable, "-m", "nexon", *arguments, *options]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "proteinGroups.txt", EXPORTS["maxquant"][0])
    exec("\n".join(blocks("docs/how-to/python.md", "python")), {})
    made = {path.name for path in tmp_path.iterdir()} - {"proteinGroups.txt"}
    assert made == {"changes.png", "fit.npz", "networks.png"}


@pytest.mark.slow
def test_the_readme_s_config_checks_a_cohort(tmp_path):
    (config,) = blocks("README.md", "yaml")
    (tmp_path / "mine.yaml").write_text(config)
    (tmp_path / "data").mkdir()
    names = pd.Index([f"s{number}" for number in range(90)], name="sample")
    pd.DataFrame(np.random.default_rng(0).normal(size=(90, 5)), names).add_prefix("x").to_csv(
        tmp_path / "data/proteins.csv"
    )
    pd.DataFrame({"stage": ["Stage IA", "iib", "3"] * 30}, names).to_excel(tmp_path / "data/patients.xlsx")
    nexon(ROOT, tmp_path, "check", "--configfile", "mine.yaml")
    assert read_table(tmp_path / "results/mine/samples.tsv")["level"].value_counts().to_dict() == {
        "I": 30,
        "II": 30,
        "III": 30,
    }


@pytest.mark.slow
def test_the_tutorial_gives_what_it_shows(tmp_path):
    page, said, config = "docs/tutorial.md", "", tmp_path / "mine.yaml"
    *commands, fit = (shlex.split(line)[1:] for line in "".join(blocks(page, "sh")).splitlines())
    for command in commands:
        said += nexon(ROOT, tmp_path, "run", *command)
        if command[0] == "init":
            (added,) = blocks(page, "yaml")
            config.write_text(
                re.sub(r"(?m)^    model:.*\n", lambda line, s=added: line[0] + s, config.read_text())
            )
    # The demo's tests fit these same data.
    assert "report_page" in nexon(ROOT, tmp_path, "run", *fit, "-n")
    for output in blocks(page, "text"):
        assert output.strip() in said
    answer = " ".join(re.findall(r"^> (.*)", text_of(page), re.M)).replace("**", "")
    report = re.sub("<[^>]+>", "", text_of(tmp_path / "results/mine/changes.html"))
    assert answer in " ".join(report.split())


@pytest.mark.slow
def test_a_step_can_be_added_as_described(tmp_path):
    for folder in ("nexon", "workflow", "scripts", "config", "envs", "profiles"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    module, script, _ = blocks("docs/how-to/extend.md", "python")
    (tmp_path / "nexon/analysis/clustering.py").write_text(module)
    (tmp_path / "scripts/analysis/clustering.py").write_text(script)
    with (tmp_path / "workflow/rules/analysis.smk").open("a") as rules:
        rules.write("\n\n" + blocks("docs/how-to/extend.md", "snakemake")[0])
    (tmp_path / "results/demo").mkdir(parents=True)
    shutil.copy(ROOT / "tests/fixtures/fit_format1_vbecm.npz", tmp_path / "results/demo/fit.npz")
    nexon(tmp_path, tmp_path, "demo", "results/demo/clustering.tsv", "--allowed-rules", "clustering")
    assert read_table(tmp_path / "results/demo/clustering.tsv")["level"].tolist() == ["low", "mid", "high"]


def test_a_format_can_be_added_as_described(tmp_path, monkeypatch):
    acme = ModuleType("acme")
    exec(blocks("docs/how-to/extend.md", "python")[-1], vars(acme))
    monkeypatch.setitem(registry.READERS, "acme", acme)
    lines = [
        ["Acme ID", "Gene", "Area S1", "Area S2"],
        ["P1", "TP53", "500", "0"],
        ["P2", "AKT1", "900", "700"],
    ]
    table = read(write(tmp_path / "export", lines))
    assert (table.tool, table.genes.tolist()) == ("Acme", ["TP53", "AKT1"])
    assert table.values.fillna(-1).T.to_dict("list") == {"S1": [500, 900], "S2": [-1, 700]}


@pytest.mark.parametrize(
    "example", [block for page in PAGES for block in blocks(page, "yaml")], ids=lambda _: ""
)
def test_config_examples_are_valid(example):
    cohort = {"name": "mine", "expression": "x.csv", "covariate": "stage", "levels": ["I", "II"]}
    # An indented example is a part of a cohort.
    settings = yaml.safe_load(example)
    config = {"cohorts": [cohort | settings]} if example.startswith(" ") else {"cohorts": [cohort]} | settings
    assert resolve(config, SCHEMA)["cohorts"]


def test_the_config_s_reference_has_every_section():
    assert config_reference().keys() == SECTIONS.keys()


@pytest.mark.parametrize("name", SECTIONS)
def test_the_config_s_reference_has_the_schema_s_keys_defaults_and_choices(name):
    schema, table = SECTIONS[name], rows(config_reference()[name])
    keys = schema.get("items", schema).get("properties", {})
    keys = {key: entry for key, entry in keys.items() if key not in SCHEMA["properties"]}
    assert sorted(key for row in table for key in spans(row[0])) == sorted(keys)
    # These have pages of their own.
    elsewhere = text_of("docs/reference/formats.md") + text_of("docs/methods/simulation.md")
    for first, *default, meaning in table:
        entries = [keys[key] for key in spans(first)]
        defaults = [entry.get("default") for entry in entries]
        # A default that depends on the data, or that takes every choice, is given in words.
        stated = [value for value in defaults if value not in (None, {}) and "scenarios" not in first]
        assert list(map(yaml.safe_load, spans("".join(default)))) == stated, first
        for entry in entries:
            named = {*entry.get("items", entry).get("enum", ()), *entry.get("properties", ())}
            if not re.search("_format|sha256", first):
                shown = " ".join([*default, meaning, elsewhere * bool(re.search("tool|scenarios", first))])
                assert {word for word in named if f"`{word}`" not in shown} == set(), first


def test_the_limits_are_the_code_s():
    count, size = "{:,}".format, limits.format_bytes
    expected = {
        "Features in the tests": count(MAX_TESTED),
        "Features in a fit": f"{limits.MIN_FEATURES} to {count(limits.MAX_FEATURES)}",
        "Levels": f"{limits.MAX_LEVELS}, or {MAX_SAMPLED_LEVELS} with `gibbs`",
        "Samples": f"{count(limits.MAX_SAMPLES)}, and at least {limits.MIN_LEVEL_SIZE} a level",
        "Permutations": count(MOST_STATISTICS),
        "Values": count(limits.MAX_CELLS),
        "A table": size(limits.MAX_TABLE_BYTES),
        "A tool's export": size(limits.MAX_EXPORT_BYTES),
        "A download": size(limits.MAX_DOWNLOAD_BYTES),
        "STRING's links": f"{size(limits.MAX_LINKS_BYTES)}, and {count(limits.MAX_PROTEINS)} proteins",
        "Any other file": size(limits.MAX_UNPACKED_BYTES),
        "A line of a table": size(limits.MAX_ROW_BYTES),
        "A line of a STRING": f"{count(limits.MAX_LINE_LENGTH)} characters",
        "A cohort's gene sets": f"{limits.MAX_GENE_SETS:,}, with {limits.MAX_SET_MEMBERS:,} members",
        "A config": size(MAX_CONFIG_BYTES),
    }
    for (what, limit), (start, value) in zip(
        rows(text_of("docs/reference/limits.md")), expected.items(), strict=True
    ):
        assert (what[: len(start)], limit) == (start, value)
    # A new limit must join the page, and so the list above.
    assert [name for name in vars(limits) if name.startswith("MAX_") and name not in text_of(__file__)] == []
    assert f"The tests take {MAX_TESTED:,} features, and a fit {limits.MAX_FEATURES:,}" in text_of(
        "README.md"
    )
    assert f"Under {limits.SMALL_LEVEL} samples" in text_of("docs/reference/cautions.md")
    assert (
        f"Past {findings.ALL_PAIRS_UP_TO:,} features, only pairs with an FDR up to {findings.WORTH_READING} "
        f"are written: at least {findings.FEWEST_PAIRS:,}, and at most {findings.MOST_PAIRS:,}."
    ) in " ".join(text_of("docs/reference/results.md").split())


def test_the_tcga_studies_are_the_code_s():
    listed = [tuple(studies.split(", ")) for _, studies in rows(text_of("docs/reference/tcga.md"))]
    assert listed == [xena.WITH_RBN, xena.PLAIN_ONLY, xena.WITHOUT_RPPA]


def test_every_format_caution_and_command_is_listed():
    def listed(page):
        return {name for row in rows(text_of(f"docs/reference/{page}.md")) for name in spans(row[0])}

    assert listed("formats") == set(registry.TOOLS) - {"auto", "plain"}
    code = "".join(map(text_of, ROOT.glob("nexon/cohort/**/*.py")))
    assert listed("cautions") == set(re.findall(r'\bFinding\(\s*"(\w+)"', code))
    assert listed("commands") >= {f"./run {target}" for target in TARGETS}


@each_page
def test_links_and_paths_lead_somewhere(page):
    text = text_of(page)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(path), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
    folders = "config|benchmarks|envs|nexon|profiles|tests|workflow"
    for name in re.findall(rf"(?<![\w/])(?:{folders})/[\w/.-]+\.(?:yaml|py|txt|tsv|smk)", text):
        assert (ROOT / name).exists() or "clustering" in name, name


def test_the_code_names_only_pages_that_exist():
    folders, kinds = (
        ("config", "envs", "nexon", "profiles", "scripts", "workflow"),
        (".py", ".smk", ".yaml", ".txt"),
    )
    files = [path for folder in folders for path in (ROOT / folder).rglob("*") if path.suffix in kinds]
    named = {name for path in files for name in re.findall(r"\bdocs/[\w/-]+\.md", text_of(path))}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []
