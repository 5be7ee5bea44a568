"""The download and annotation rules, through Snakemake, with every file on a loopback mirror."""

import gzip
import json
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from nexon.tables import read_table

GENES = ["TP53", "MDM2", "AKT1"]
LINKS = "protein1 protein2 combined_score\n9606.P0 9606.P1 950\n9606.P1 9606.P2 750\n"
INFO = "#string_protein_id\tpreferred_name\n" + "".join(f"9606.P{i}\t{g}\n" for i, g in enumerate(GENES))
STRING = {
    f"string/9606.protein.{kind}.v12.0.txt.gz": gzip.compress(text.encode())
    for kind, text in {"links": LINKS, "info": INFO}.items()
}


@pytest.fixture
def mirror(server):
    for name, body in STRING.items():
        server.offer(f"/m/{name}", {"body": body})
    return f"mirror={server.url.replace('//', '//ann:hunter2@')}/m?token=hunter3"


@pytest.fixture
def snakemake(tmp_path, pytestconfig):
    def run(cohorts, *arguments):
        (tmp_path / "config.json").write_text(json.dumps({"cohorts": cohorts}))
        command = [sys.executable, "-m", "snakemake", "--snakefile", pytestconfig.rootpath / "Snakefile"]
        command += ["--directory", tmp_path / "run", "--configfile", tmp_path / "config.json", "--cores", "2"]
        done = subprocess.run(
            [*command, *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        return done.returncode, done.stdout

    return run


def cohort(name, expression, samples, **others):
    files = {"expression": str(expression), "samples": str(samples)}
    return {"name": name, **files, "covariate": "grade", "levels": ["low", "high"], **others}


@pytest.mark.slow
def test_download_fetches_what_is_needed_once_and_shows_no_credentials(server, mirror, snakemake, tmp_path):
    url = server.offer("/own.csv", {"body": b"a,b\n"}).replace("//", "//bob:hunter4@") + "?sig=hunter5"
    cohorts = [cohort(name, url, url, gsea={"gene_sets": []}) for name in "ab"]
    status, said = snakemake(cohorts, "download", "--config", mirror)
    assert status == 0, said
    files = [file for file in (tmp_path / "run").rglob("*") if file.is_file()]
    fetched = [file.name for file in files if "resources" in file.parts and not file.name.startswith(".")]
    assert sorted(fetched) == ["9606.protein.info.v12.0.txt.gz", "9606.protein.links.v12.0.txt.gz", "own.csv"]
    assert sum(path == "/own.csv?sig=hunter5" for path, _ in server.requests) == 1
    assert not (tmp_path / "run" / "results").exists()
    assert "hunter" not in said
    assert not [file for file in files if b"hunter" in file.read_bytes() + bytes(file)]


@pytest.mark.slow
def test_cohorts_share_string_and_neither_a_missing_file_nor_no_genes_stops_others(
    server, mirror, snakemake, tmp_path
):
    # Files that were put in place by hand, long ago, are left alone.
    (resources := tmp_path / "run" / "resources").joinpath("string").mkdir(parents=True)
    for name, body in STRING.items():
        (resources / name).write_bytes(body)
        os.utime(resources / name, (1e9, 1e9))
    samples = tmp_path / "samples.csv"
    ids = pd.Index([f"s{i}" for i in range(12)], name="sample")
    pd.DataFrame({"grade": ["low", "high"] * 6}, ids).to_csv(samples)
    for name, features in {"genes": GENES, "peaks": ["peak 1", "peak 2", "peak 3"]}.items():
        pd.DataFrame(np.random.default_rng(0).normal(size=(12, 3)), ids, features).to_csv(
            tmp_path / f"{name}.csv"
        )
    cohorts = [
        cohort("first", tmp_path / "genes.csv", samples),
        cohort("peaks", tmp_path / "peaks.csv", samples, string={"species": 10090}),
        cohort("lost", tmp_path / "gene.csv", samples),
    ]
    targets = [f"results/{own['name']}/string_pairs.tsv" for own in cohorts]
    status, said = snakemake(cohorts, *targets, "-k", "--config", mirror)
    assert status != 0
    assert 'gene.csv does not exist. The closest name in its folder is "genes.csv"' in said
    assert "MissingInputException" not in said
    results = tmp_path / "run" / "results"
    assert len(read_table(results / "first" / "string_pairs.tsv")) == 1
    note = read_table(results / "peaks" / "notes" / "string.tsv").iloc[0]
    assert (note["kind"], "no feature maps to a gene" in note["message"]) == ("skipped", True)
    assert not server.requests

    # With a table of genes, the whole plan is known before any job has run.
    (tmp_path / "map.csv").write_text("feature,gene\nTP53,TP53\n")
    own = {"genes": str(tmp_path / "map.csv"), "string": {"threshold": 0.7}}
    cohorts[2] = cohort("lost", tmp_path / "genes.csv", samples, **own)
    status, said = snakemake(cohorts, *targets, "--dry-run")
    assert status == 0, said
    assert re.findall(r"wildcards: (.*)", said) == ["cohort=lost"] * 2
