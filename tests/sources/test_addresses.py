import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nexon.errors import InputError, NexonWarning
from nexon.sources import catalogue, xena
from nexon.sources.urls import is_url, local_name, redact, redact_all
from nexon.workflow.inputs import file_fault, not_yet_fetched

STRING = {"species": 9606, "version": 12, "channel": "combined_score", "links": None}


@pytest.mark.parametrize(
    ("given_as", "shown"),
    [
        ("https://ann:pw@example.org:8443/a.csv", "https://example.org:8443/a.csv"),
        ("https://token@example.org/a.csv#key", "https://example.org/a.csv"),
        ("https://ann@lab.org:p@ss/w?rd@example.org/a.csv", "https://example.org/a.csv"),
        ("https://ann:p/w#d@example.org/a.csv", "https://example.org/a.csv"),
        (
            "https://example.org/a?dl=1&X-Amz-Signature=abc;bare",
            "https://example.org/a?dl=1&X-Amz-Signature=***&***",
        ),
        ("https://example.org:8443/pkg@1.0/a.csv", "https://example.org:8443/pkg@1.0/a.csv"),
        ("https://ann:pw@example.org/pkg@1.0/a.csv", "https://example.org/pkg@1.0/a.csv"),
        ("https://ann:pw@nas/a.csv", "https://nas/a.csv"),
        ("http://[::1]:80/a@b", "http://[::1]:80/a@b"),
        ("data/a@b?.csv", "data/a@b?.csv"),
        ("C://data/a.csv", "C://data/a.csv"),
    ],
)
def test_redact(given_as, shown):
    assert redact(given_as) == redact(shown) == shown


@given(st.text("abcXYZ019%/?#@!$+=_-", max_size=12), st.text("abcXYZ019%:/?@+=_-", max_size=12))
def test_no_password_or_token_changes_what_is_shown_or_stored(password, token):
    url = f"https://ann:x{password}@example.org/d/a.csv?id=7&access_token={token}"
    assert redact(url) == "https://example.org/d/a.csv?id=***&access_token=***"
    assert local_name(url) == local_name("https://example.org/d/a.csv?id=7")


def test_redact_all_reaches_nested_settings_and_command_lines():
    settings = {
        "a": [{"b": "http://u:p@example.org/x y?k=v"}],
        "c": 3,
        "d": "x mirror=http://u:p@example.org/m -n",
    }
    assert redact_all(settings) == {
        "a": [{"b": "http://example.org/x y?k=***"}],
        "c": 3,
        "d": "x mirror=http://example.org/m -n",
    }


def test_different_files_get_different_names():
    urls = ["a.org/x/f.csv", "a.org/y/f.csv", "b.org/x/f.csv", "a.org/x/f.csv?id=1", "a.org/x/f.csv?id=2"]
    names = {local_name(f"https://{url}") for url in urls}
    assert len(names) == len(urls)
    assert {Path(name).name for name in names} == {"f.csv"}


@given(
    st.text("a./%2F?#\\ é\n{<", max_size=200)
    | st.sampled_from(["..", "%2E%2E", "a/..%2F..%2F", "{x}<y>.csv"])
)
def test_any_url_stays_inside_resources(path):
    name = local_name(f"https://example.org/{path}")
    assert re.fullmatch(catalogue.FETCHABLE, name)
    assert ".." not in name.split("/")


def test_the_services_addresses():
    files = catalogue.xena_files({"tcga": "kirc", "expression": "mine.csv"})
    assert list(files) == ["samples"]
    assert catalogue.addresses(files["samples"], {}) == [
        "https://tcga-xena-hub.s3.us-east-1.amazonaws.com/download/TCGA.KIRC.sampleMap%2FKIRC_clinicalMatrix",
        "https://tcga.xenahubs.net/download/TCGA.KIRC.sampleMap/KIRC_clinicalMatrix",
    ]
    for channel, kind, file in [
        ("combined_score", "links", "protein.links.v12.0/10090.protein.links.v12.0.txt.gz"),
        ("database", "links", "protein.links.detailed.v12.0/10090.protein.links.detailed.v12.0.txt.gz"),
        ("database", "info", "protein.info.v12.0/10090.protein.info.v12.0.txt.gz"),
    ]:
        name = catalogue.string_file(STRING | {"channel": channel}, kind, 10090)
        assert catalogue.addresses(name, {}) == [f"https://stringdb-downloads.org/download/{file}"]
    assert catalogue.addresses("gene_sets/KEGG_2021_Human.gmt", {}) == [
        "https://maayanlab.cloud/Enrichr/geneSetLibrary?mode=text&libraryName=KEGG_2021_Human"
    ]


@pytest.mark.parametrize(
    ("mirror", "address"),
    [
        ("copies", "copies/string/a.gz"),
        ("file:///my%20copies", "/my copies/string/a.gz"),
        ("https://example.org/m/?sig=1", "https://example.org/m/string/a.gz?sig=1"),
    ],
)
def test_a_mirror_replaces_the_services(mirror, address):
    assert catalogue.addresses("string/a.gz", {"mirror": mirror}) == [address]


def test_a_user_s_url_comes_after_the_mirror():
    url = "https://ann:pw@example.org/a.csv"
    config = {"mirror": "copies", "cohorts": [{"expression": url}, {"samples": url}]}
    assert catalogue.addresses(local_name(url), config) == [f"copies/{local_name(url)}", url]


def test_library_names_are_told_from_files():
    names = ["GO_Biological_Process_2023", "NCI-Nature_2016", "BioPlex_3.0", "Panther_(2016)"]
    files = ["sets.gmt", "data/sets", "h.all.v2024.1.gmt.gz", "https://example.org/sets"]
    assert [entry for entry in names + files if catalogue.is_library(entry)] == names
    assert [entry for entry in names + files if is_url(entry)] == files[-1:]


@pytest.mark.parametrize(
    ("text", "species"),
    [
        ("protein1 protein2 combined_score\n10090.ENSMUSP1 10090.ENSMUSP2 900\n", 10090),
        ("protein1 protein2 combined_score\nTP53 MDM2 900\n", None),
        ("#node1\tnode2\tnode1_string_id\tnode2_string_id\nTP53\tMDM2\t9606.ENSP1\t9606.ENSP2\n", None),
    ],
)
def test_a_user_s_links_say_whose_protein_names_they_need(tmp_path, text, species):
    (tmp_path / "links").write_text(text)
    assert catalogue.string_species(STRING | {"links": str(tmp_path / "links")}) == species


def test_links_at_a_url_say_so_by_their_name():
    assert catalogue.string_species(STRING | {"links": "https://example.org/4932.protein.links.txt"}) == 4932
    assert catalogue.string_species(STRING | {"links": "https://example.org/export.tsv"}) is None


def test_one_cohort_s_pin_does_not_keep_a_file_from_another():
    name = "TCGA.BRCA.sampleMap/RPPA_RBN.gz"
    a, b, free = ({"tcga": "BRCA", "sha256": pin} for pin in ({"expression": "AA"}, {"expression": "bb"}, {}))
    assert catalogue.pins(name, {"cohorts": [a, b, {"tcga": "KIRC", "sha256": {}}]}) == ["aa", "bb"]
    assert catalogue.pins(name, {"cohorts": [a, free]}) == []


def test_a_file_in_place_is_held_to_its_pin(tmp_path):
    (tmp_path / "f").write_bytes(b"abc")
    digest = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"  # FIPS 180's example
    catalogue.check_sha256(tmp_path / "f", digest.upper())
    with pytest.raises(InputError, match=f"{digest}, but the config pins 00"):
        catalogue.check_sha256(tmp_path / "f", "00")


def test_only_absent_files_can_be_fetched(tmp_path):
    (tmp_path / "string").mkdir()
    (tmp_path / "string" / "a.gz").touch()
    names = ["string/a.gz", "string/a.gz2", "string/b.gz", "demo/a.gz"]
    assert [name for name in names if re.fullmatch(not_yet_fetched(tmp_path), name)] == names[1:3]


def test_why_a_file_cannot_be_read(tmp_path):
    (tmp_path / "patients.csv").touch()
    assert file_fault(str(tmp_path / "patients.csv")) is None
    assert '"patients.csv"' in file_fault(str(tmp_path / "Patient.csv"))
    assert "is a folder" in file_fault(str(tmp_path))
    assert "does not exist" in file_fault(str(tmp_path / ("x" * 300) / "a.csv"))


def test_a_study_without_normalised_data_falls_back_and_says_so(tmp_path):
    def matrix(study, *copies):
        return catalogue.xena_files({"tcga": study}, copies)["expression"]

    assert (len(xena.WITH_RBN), len(xena.PLAIN_ONLY)) == (13, 21)
    assert matrix("stad") == "TCGA.STAD.sampleMap/RPPA.gz"
    with pytest.warns(NexonWarning, match="Xena has no RPPA_RBN matrix for STAD") as caught:
        xena.warn_if_plain(tmp_path / matrix("STAD"))
    xena.warn_if_plain(tmp_path / matrix("BLCA"))
    assert len(caught) == 1

    (folder := tmp_path / "TCGA.BLCA.sampleMap").mkdir()
    for name in ("RPPA.gz", "RPPA_RBN.gz"):
        (folder / name).touch()
        assert tmp_path / matrix("BLCA", tmp_path) == folder / name

    with pytest.raises(InputError, match=r"LAML has no RPPA data.*ACC, BLCA"):
        xena.check_offered(matrix("LAML"))
    xena.check_offered("TCGA.LAML.sampleMap/LAML_clinicalMatrix")


def test_a_folder_s_checksum_follows_its_files(tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "a/x.tsv").write_text("1")
    seen = [catalogue.sha256_of(tmp_path)]
    (tmp_path / ".DS_Store").touch()
    assert catalogue.sha256_of(tmp_path) == seen[0]
    (tmp_path / "a/x.tsv").write_text("2")
    seen.append(catalogue.sha256_of(tmp_path))
    (tmp_path / "a").rename(tmp_path / "b")
    assert len({*seen, catalogue.sha256_of(tmp_path)}) == 3
    assert file_fault(str(tmp_path), may_be_folder=True) is None
