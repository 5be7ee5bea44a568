"""The workflow under Snakemake's own command."""

import sys

SNAKEMAKE = (sys.executable, "-m", "snakemake")

CALLER = """\
module nexon:
    snakefile: {snakefile!r}
    config: config
    pathvars:
        results="networks",

use rule * from nexon as nexon_*

rule mine:
    default_target: True
    input: rules.nexon_all.input
    output: "hubs.txt"
    shell: "cp networks/demo/hubs.tsv {{output}}"
"""


def test_another_workflow_uses_it_as_a_module(run, demo, compare, tmp_path, pytestconfig):
    root = pytestconfig.rootpath
    (tmp_path / "Snakefile").write_text(CALLER.format(snakefile=str(root / "workflow/Snakefile")))
    config = ["--configfile", root / "config/demo.yaml", *demo(tmp_path)[-2:]]
    run(*SNAKEMAKE, "--cores", "2", *config, cwd=tmp_path)
    compare(tmp_path / "networks/demo")
    assert (tmp_path / "hubs.txt").is_file()
    assert not (tmp_path / "results").exists()


def test_its_report_has_the_figures_with_their_captions(run, demo, undisturbed, tmp_path, pytestconfig):
    root, page = pytestconfig.rootpath, tmp_path / "report.html"
    config = ["--configfile", root / "config/demo.yaml", *demo(tmp_path)[-2:]]
    run(*SNAKEMAKE, "--directory", undisturbed, "--report", page, *config, cwd=root)
    text = page.read_text(encoding="utf-8")
    for figure in (undisturbed / "results/demo/figures").glob("*.png"):
        assert figure.name in text
    assert " ".join((root / "workflow/report/networks.rst").read_text(encoding="utf-8").split()[:4]) in text
