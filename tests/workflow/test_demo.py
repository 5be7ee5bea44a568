"""The demo from end to end, and what each kind of change to it would rerun."""

import hashlib
import json
import os
import re
import shutil

import pytest
import yaml

from nexon.cohort.demo import PLANTED
from nexon.tables import read_table

RECORD = {"provenance", "report_page"}


@pytest.fixture(scope="module")
def first_run(nexon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("the demo")
    return folder, nexon(folder, "demo")


@pytest.fixture
def folder(first_run):
    return first_run[0]


@pytest.fixture
def planned(nexon, folder):
    """The rules that another call would run."""

    def planned(*arguments, folder=folder, **options):
        said = nexon(folder, "demo", "--dry-run", *arguments, **options)
        return set(re.findall(r"^(?:local)?rule (\w+):", said, re.MULTILINE)) - {"all"}

    return planned


def test_it_finds_the_planted_pathway(folder):
    sets = read_table(folder / "results/demo/gsea.tsv").query("direction == 'positive'")
    best = sets.loc[sets["nes"].idxmax()]
    assert best["term"] == PLANTED
    assert best["enriched"]
    assert best["permutation_p_value"] <= 0.05
    assert read_table(folder / "results/demo/trend_test.tsv")["p_value"][0] <= 0.05


def test_the_tests_for_change_find_it_and_no_decoy(folder):
    results = folder / "results/demo"
    assert read_table(results / "changes.tsv")["p_value"][0] == 0.001
    sets = read_table(results / "changed_gene_sets.tsv")
    assert sets.query("fdr <= 0.1")["term"].tolist() == [PLANTED]
    members = {gene.replace("SIMGENE", "sim") for gene in sets["genes"][0].split(";")}
    assert (
        len(members & set(read_table(results / "changed_features.tsv").nlargest(10, "score")["feature"])) >= 9
    )
    assert "The network changes with grade" in (results / "report.html").read_text(encoding="utf-8")


def test_the_changes_alone_need_no_fit(planned, tmp_path):
    rules = planned("changes", folder=tmp_path)
    assert {"score_tests", "changes_page"} <= rules
    assert not rules & {"tune", "fit", "index_links"}


def test_it_says_little_and_ends_with_the_answer_and_the_report(first_run):
    folder, said = first_run
    steps, ending = said.split("\nDone.\n")
    shown = r"\[ ?\d+/\d+\] |WARNING demo: | +demo: .*, after \d+ "
    assert all(re.match(shown, line) for line in steps.splitlines()), said
    assert ending.startswith("demo: The network changes with grade (p = 0.001). The change is led by sim")
    assert ending.endswith(".\nReport: results/demo/report.html\n")
    assert "simulated" in (folder / "results/demo/report.html").read_text(encoding="utf-8").lower()


def test_provenance_names_each_input_with_its_checksum(folder):
    record = json.loads((folder / "results/demo/provenance.json").read_text(encoding="utf-8"))
    expected = {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in (folder / "resources/demo").iterdir()
    }
    assert {entry["source"]: entry["sha256"] for entry in record["inputs"]} == expected
    assert record["config"]["robustness"]["permutations"] == 39
    assert record["seeds"].keys() == {"changes", "model", "gsea", "prediction", "robustness"}
    assert {"python", "numpy", "snakemake"} <= record["versions"].keys()


def test_a_second_call_does_nothing(nexon, folder):
    assert nexon(folder, "demo").splitlines() == [
        "Nothing to do: everything is up to date.",
        "Report: results/demo/report.html",
    ]


@pytest.mark.parametrize(
    ("setting", "rules"),
    [
        ("subnetworks={size: 7}", {"subnetworks", "network_figures"}),
        ("string={threshold: 700}", {"string_pairs", "string", "summary_figures"}),
        ("changes={seed: 1}", {"score_tests", "change_figures"}),
        ("prediction={seed: 1}", set()),
    ],
)
def test_a_setting_reruns_the_steps_that_use_it(planned, setting, rules):
    assert planned("--config", setting) == rules | RECORD


def test_a_changed_gene_set_file_refits_nothing(planned, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    with (copy / "resources/demo/gene_sets.gmt").open("a") as stream:
        stream.write("another\t\tA\tB\n")
    rules = {"gene_sets", "gsea", "trends", "gsea_table", "summary_figures", "permutation_figure"}
    assert planned(folder=copy) == rules | {"score_tests", "change_figures"} | RECORD
    # Nor does it hide a second change.
    assert "fit" in planned("--config", "model={seed: 1}", folder=copy)


def test_changed_code_reruns_the_steps_that_import_it(planned, tmp_path, pytestconfig):
    for part in ("nexon", "workflow", "scripts", "config", "envs", "profiles"):
        shutil.copytree(
            pytestconfig.rootpath / part, tmp_path / part, ignore=shutil.ignore_patterns("__pyc*")
        )
    for script in (tmp_path / "scripts").rglob("*.py"):
        os.utime(script)
    # The same code, though newer, elsewhere, and of no commit.
    assert planned(checkout=tmp_path) <= RECORD

    with (tmp_path / "nexon/model/kernels/columns.py").open("a") as stream:
        stream.write("# changed\n")
    rules = planned(checkout=tmp_path)
    assert {"tune", "fit", "permute", "resample", "edges"} <= rules
    assert not rules & {"demo_data", "prepare", "index_links", "string_pairs", "gene_sets"}


def test_a_new_cohort_leaves_the_other_alone(nexon, folder, tmp_path, pytestconfig):
    (cohort,) = yaml.safe_load((pytestconfig.rootpath / "config/demo.yaml").read_text())["cohorts"]
    (tmp_path / "two.yaml").write_text(
        yaml.dump({"cohorts": [cohort | {"name": "new"}, cohort]}, sort_keys=False)
    )
    said = nexon(folder, "demo", "--dry-run", "--configfile", tmp_path / "two.yaml")
    assert set(re.findall(r"wildcards: cohort=(\w+)", said)) == {"new"}
