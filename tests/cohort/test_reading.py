"""Files as people have them give the same numbers as clean ones, or a message."""

import csv
import gzip
import io
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from nexon.errors import InputError
from nexon.formats.cells import to_number


def workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, startrow=2, startcol=1)
    return content.getvalue()


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


FORMS = {
    "tsv": lambda t: t.to_csv(sep="\t"),
    "gzip": lambda t: gzip.compress(t.to_csv().encode()),
    "bom": lambda t: t.to_csv().encode("utf-8-sig"),
    "utf16": lambda t: t.to_csv(sep="\t", lineterminator="\r\n").encode("utf-16"),
    "cp1252": lambda t: ("Étude\n" + t.to_csv()).encode("cp1252"),
    "old mac": lambda t: t.to_csv(lineterminator="\r"),
    "semicolons": lambda t: t.to_csv(sep=";", decimal=","),
    "quoted commas": lambda t: t.to_csv(decimal=","),
    "all quoted": lambda t: t.to_csv(quoting=csv.QUOTE_ALL),
    "title": lambda t: "Study 4, second export\nSent by the lab, in May\n\n" + t.to_csv(sep=";", decimal=","),
    "comments": lambda t: each_line(t.head(2).to_csv(), "#{}".format).replace("S-", "T-") + t.to_csv(),
    "commented header": lambda t: "#" + t.to_csv(),
    "footnote": lambda t: t.to_csv() + "# end\nAll values are log2\n",
    "empty rows and columns": lambda t: each_line(t.to_csv(), ",{},,\n,,,\n".format),
    "trailing delimiter": lambda t: t.to_csv().replace("\n", ",\n").replace(",\n", "\n", 1),
    "spaces": lambda t: t.to_csv().replace(",", " ,\xa0"),
    "lower case": lambda t: t.to_csv().lower(),
    "R's short header": lambda t: t.to_csv(sep="\t", index_label=False),
    "R's write.table": lambda t: t.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC),
    "R's dots": lambda t: t.to_csv().replace("S-", "S."),
    "row numbers": lambda t: t.reset_index().to_csv(),
    "reversed": lambda t: t.reset_index().iloc[::-1, ::-1].to_csv(index=False),
    "groups above": lambda t: (
        "!title,A study\n"
        + each_line(t[:0].to_csv(), lambda line: "!source" + ",lung" * line.count(","))
        + t.to_csv()
        + "!end\n"
    ),
    "units": lambda t: t.to_csv().replace("\n", "\n" + ",unit" * t.shape[1] + "\n", 1),
    "joined files": lambda t: t[:3].to_csv() + t[3:].to_csv(),
    "xlsx": lambda t: workbook(notes=pd.DataFrame({"text": ["a", "b"]}), data=t),
    "xlsx.gz": lambda t: gzip.compress(workbook(data=t)),
    "parquet": lambda t: t.to_parquet(),
    "parquet without index": lambda t: t.reset_index().to_parquet(index=False),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("file", ["samples in rows", "samples in columns", "sample table"])
def test_every_form_gives_the_clean_result(run, expression, samples, zscores, form, file):
    tables = {"samples in rows": expression, "samples in columns": expression.T.rename_axis("gene")}
    role = "expression" if file in tables else "samples"
    prepared = run(**{role: FORMS[form](tables.get(file, samples))})
    np.testing.assert_allclose(prepared.cohort.values, zscores, atol=1e-12)
    assert prepared.features["genes"].tolist() == expression.columns.tolist()
    assert prepared.samples["level"].tolist() == ["I", "II", "III"] * 10


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=10)
@given(rows=st.permutations(range(30)), columns=st.permutations(range(5)), turned=st.booleans())
def test_order_changes_no_bit(run, expression, samples, rows, columns, turned):
    expression.iloc[3, 1] = np.nan
    shuffled = expression.iloc[rows, columns]
    clean, other = run(), run(expression=shuffled.T if turned else shuffled, samples=samples.iloc[rows[::-1]])
    assert other.cohort.values.tobytes() == clean.cohort.values.tobytes()
    for table in ("samples", "features", "imputed"):
        pd.testing.assert_frame_equal(getattr(other, table), getattr(clean, table))


def test_the_papers_cohort_keeps_its_order(run, expression):
    cohort = run(expression=expression.iloc[::-1, ::-1], paper=True).cohort
    assert (cohort.samples, cohort.features) == (list(expression.index[::-1]), list(expression.columns[::-1]))


@pytest.mark.parametrize("spelling", ["", "NA", "n/a", "NaN", "#N/A", "null", "-", ".", "[Not Available]"])
def test_spellings_of_missing(run, expression, spelling):
    typed = expression.astype(object)
    typed.loc["S-04", "EGFR"] = spelling
    assert run(expression=typed).imputed[["sample", "feature"]].values.tolist() == [["S-04", "EGFR"]]


def test_own_spellings_of_missing(run, expression):
    typed = expression.astype(object)
    typed.iloc[0, 0], typed.iloc[1, 1] = "<LOD", "-999.0"
    assert len(run(expression=typed, expression_format={"missing": ["<lod", -999]}).imputed) == 2
    run(expression=typed, expression_format={"missing": ["<LOD"]})
    assert "-999, far below all others" in run.notes


@given(st.floats(-1e12, 1e12))
def test_numbers_with_either_mark(number):
    grouped = f"{number:,.3f}"
    assert to_number(repr(number)) == to_number(repr(number).replace(".", ","), ",") == number
    swapped = grouped.translate(str.maketrans(",.", ".,"))
    assert to_number(grouped) == to_number(swapped, ",") == float(f"{number:.3f}")


def test_a_comma_that_may_be_either_asks(run, expression):
    text = (expression + 20).to_csv(sep="\t", decimal=",", float_format="%.3f")
    with pytest.raises(InputError, match=r'line 2, column "AKT1".*"20,126".*decimal'):
        run(expression=text)
    for mark, scale in [(",", 1), (".", 1000)]:
        cohort = run(
            expression=text, expression_format={"decimal": mark}, prepare={"normalise": "centre"}
        ).cohort
        assert cohort.values[0, 0] - cohort.values[3, 0] == pytest.approx(scale * (20.126 - 19.268))


def test_another_code_page_is_warned_of_and_can_be_named(run, expression):
    content = expression.rename(columns={"TP53": "белок"}).to_csv().encode("cp1251")
    run(expression=content)
    assert "`expression_format: {encoding: ...}`" in run.notes
    assert "белок" in run(expression=content, expression_format={"encoding": "cp1251"}).cohort.features
    assert "encoding" not in run.notes


@pytest.mark.parametrize("turned", [False, True])
def test_identifiers_stay_text(run, expression, samples, turned):
    names = ["007", "7", "1E5", "100000", "NA", *map(str, range(20, 45))]
    expression.index = samples.index = pd.Index(names, name="id")
    expression = expression.rename(columns={"TP53": "NA"})
    prepared = run(expression=expression.T if turned else expression)
    levels = dict(zip(prepared.samples["sample"], prepared.samples["level"], strict=True))
    assert levels == dict(zip(names, ["I", "II", "III"] * 10, strict=True))
    assert prepared.features.set_index("feature").loc["NA", "genes"] == "NA"


def test_row_numbers_never_stand_in_for_identifiers(run, expression, samples):
    other = samples.rename(index=lambda name: f"P{name}")
    with pytest.raises(InputError, match=r'no sample identifiers in common.*"S-00".*"PS-00"'):
        run(expression=expression.reset_index(), samples=other.reset_index())


def test_numbered_samples_and_features_ask_for_the_orientation(run, samples):
    square = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 30)), range(100, 130), range(100, 130))
    samples.index = pd.Index(square.index, name="id")
    with pytest.raises(InputError, match="samples_in"):
        run(expression=square)
    turned = run(expression=square.T, expression_format={"samples_in": "columns"}).cohort.values
    assert (turned == run(expression=square, expression_format={"samples_in": "rows"}).cohort.values).all()


def test_two_columns_that_pair_samples_differently_ask(run, samples, zscores):
    samples["partner"] = samples.index[::-1]
    with pytest.raises(InputError, match=r"pair the samples differently.*samples_format: \{id_column"):
        run()
    np.testing.assert_allclose(run(samples_format={"id_column": "sample"}).cohort.values, zscores)


def test_annotations_beside_samples_in_rows(run, expression, zscores):
    expression.insert(0, "SetID", np.arange(30) // 10)
    expression.insert(3, "tissue", "breast")
    expression["operator"] = np.arange(30) % 4
    prepared = run()
    np.testing.assert_allclose(prepared.cohort.values, zscores)
    assert '"SetID", "operator"' in run.notes
    assert "annotation" in prepared.features.set_index("feature").loc["operator", "reason"]
    assert "operator" in run(expression_format={"annotations": ["SetID"]}).cohort.features


def test_annotations_beside_samples_in_columns(run, expression, zscores):
    table = expression.T.set_axis([f"P0463{n}" for n in range(5)]).rename_axis("Protein IDs")
    table.loc["Total"] = table.sum()
    table.insert(0, "Gene names", [*expression.columns, ""])
    table.insert(1, "Entrez_Gene_Id", range(200, 206))
    table["Description"] = list("abcdef")
    prepared = run(expression=table)
    np.testing.assert_allclose(prepared.cohort.values, zscores)
    assert prepared.features["genes"].tolist() == expression.columns.tolist()
    assert len(prepared.samples) == 30


def test_one_file_can_be_both_tables(run, expression, samples, zscores):
    both = expression.assign(stage=[1, 2, 3] * 10)
    np.testing.assert_allclose(run(expression=both, samples=None).cohort.values, zscores)
    assert run(expression=both.reset_index(drop=True), samples=None).cohort.features == list(expression)
    with pytest.raises(InputError, match="no column of sample identifiers"):
        run(expression=both.to_csv(index=False), samples=None)
    book = workbook(patients=samples, proteins=expression)
    np.testing.assert_allclose(run(expression=book, samples=None).cohort.values, zscores)


def test_sheets_that_both_fit(run, expression, zscores):
    book = workbook(raw=-expression, final=expression)
    np.testing.assert_allclose(run(expression=book).cohort.values, -zscores)
    assert 'sheet "final" would fit too' in run.notes
    for sheet in ("Final", 2):
        np.testing.assert_allclose(
            run(expression=book, expression_format={"sheet": sheet}).cohort.values, zscores
        )
    with pytest.raises(InputError, match=r'no sheet "finals". Its closest is "final"'):
        run(expression=book, expression_format={"sheet": "finals"})


@pytest.mark.parametrize("name", ["2-Sep", "Mar-01", "01.03.2024", "45352", datetime(2024, 9, 2)])
def test_genes_that_became_dates(run, expression, name):
    prepared = run(expression=workbook(data=expression.rename(columns={"TP53": name}).T))
    assert "turned into dates" in run.notes
    assert sorted(prepared.features["genes"]) == ["", "AKT1", "EGFR", "GATA3", "MTOR"]


def test_copies_count_once_and_namesakes_are_numbered(run, expression, samples, zscores):
    doubled = pd.concat([expression, expression[:2]])
    prepared = run(expression=pd.concat([doubled, doubled["EGFR"]], axis=1), samples=pd.concat([samples] * 2))
    np.testing.assert_allclose(prepared.cohort.values, zscores)
    namesakes = expression.rename(columns={"TP53": "AKT1"})
    one, other = run(expression=namesakes), run(expression=namesakes.iloc[:, ::-1])
    assert one.features[["feature", "genes"]][:2].values.tolist() == [["AKT1", "AKT1"], ["AKT1 (2)", "AKT1"]]
    assert (one.cohort.values == other.cohort.values).all()


def test_a_file_that_ends_early_is_warned_of(run, expression):
    run(expression=expression.to_csv()[:-12])
    assert "fewer cells than the header (1, the first on line 31)" in run.notes


def with_cell(table, value):
    table = table.astype(object)
    table.iloc[4, 1] = value
    return table


def far_cell(_):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(content)
    return content.getvalue()


def zipped(table):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("a.csv", table.to_csv())
    return content.getvalue()


BAD_TABLES = {
    r'line 6, column "EGFR": "high".*not a number.*missing': lambda t: with_cell(t, "high"),
    r'line 3, column "S-04": "-Inf".*infinite': lambda t: with_cell(t, "-Inf").T,
    r'row 8, column "EGFR": "1_0"': lambda t: workbook(data=with_cell(t, "1_0")),
    r'"1e999".*infinite': lambda t: with_cell(t, "1e999"),
    r'"1,5".*not a number': lambda t: with_cell(t, "1,5"),
    r'"<LOD".*Further cells that are not numbers: 19': lambda t: t.assign(EGFR=["<LOD", "<LOD", 0.5] * 10),
    r'"S-00" is a duplicate.* line 2 and in line 32': lambda t: pd.concat([t, t[:1] + 1]),
    r'"S-00" is a duplicate.* column 2 and in column 32': lambda t: pd.concat([t, t[:1] + 1]).T,
    r'"S-00" is a duplicate.*replicates': lambda t: pd.concat([t, t + 1, t + 2]),
    r'"S-00" is a duplicate.*pivoted': lambda t: t.melt(ignore_index=False),
    r"line 6 has 7 cells, and the header on line 1 has 6": lambda t: t.to_csv().replace("S-04", "S-04,b"),
    r"line 6: a quotation mark is never closed": lambda t: t.to_csv().replace("S-04", '"S-04'),
    r"has a header and no rows": lambda t: t[:0],
    r"is empty": lambda t: "",
    r"is a web page": lambda t: "<!DOCTYPE html>\n<p>Sign in</p>\n",
    r"not a workbook.*zip archive": zipped,
    r"not a workbook": lambda t: workbook(data=t)[:2000],
    r"damaged or cut short": lambda t: t.to_parquet()[:-20],
    r"1,048,576 rows and 16,384 columns.* of memory": far_cell,
    r"101,000 rows and 1,001 columns.* of memory": lambda t: (
        gzip.compress((b"," * 1000 + b"\n") * 1000) * 101
    ),
    r"has 1 usable features": lambda t: t[["EGFR"]],
}


@pytest.mark.parametrize("message", BAD_TABLES)
def test_bad_expression_tables(run, expression, message):
    with pytest.raises(InputError, match=f"expression.csv.*{message}"):
        run(expression=BAD_TABLES[message](expression))


def test_a_missing_column_names_the_closest(run, samples):
    message = (
        r'samples.csv has no column "Grade". Its closest is "tumour_grade"; set `covariate` for cohort "mine"'
    )
    with pytest.raises(InputError, match=message):
        run(samples=samples.rename(columns={"stage": "tumour_grade"}), covariate="Grade")


def test_rows_of_one_sample_must_agree(run, samples):
    assert len(run(samples=samples.to_csv() + "S-00,ia\nS-01,NA\n").cohort.samples) == 30
    with pytest.raises(InputError, match=r'line 2.*"S-00" is a duplicate.*"Stage IA".*"Stage II" on line 32'):
        run(samples=samples.to_csv() + "S-00,Stage II\n")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=120)
@given(
    role=st.sampled_from(["expression", "samples"]),
    turned=st.booleans(),
    edits=st.lists(st.tuples(st.integers(0, 400), st.integers(0, 300), st.text('",;\t\n #0.e-', max_size=4))),
)
def test_damage_gives_a_result_or_a_message(run, expression, samples, role, turned, edits):
    table = expression if role == "expression" else samples
    text = (table.T if turned else table).to_csv()
    for start, length, inserted in edits:
        text = text[:start] + inserted + text[start + length :]
    try:
        outcome = np.isfinite(run(**{role: text}).cohort.values).all()
    except InputError as error:
        outcome = ".csv" in str(error)
    assert outcome
