from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import nexon
from nexon.tables import read_table, write_table


def test_a_fit_comes_back_whole(fit, tmp_path):
    fit.save(tmp_path / "no suffix")
    np.testing.assert_equal(asdict(nexon.load(tmp_path / "no suffix")), asdict(fit))


@pytest.mark.parametrize("method", ["vbecm", "gibbs"])
def test_format_1_opens_whole(fixtures, tmp_path, method):
    """These files were stored by the first release. They must never be written again."""
    path = fixtures / f"fit_format1_{method}.npz"
    fit = nexon.load(path)
    assert (fit.method, fit.levels, fit.features[:2]) == (method, ["low", "mid", "high"], ["007", "NA"])
    for name, stored in np.load(path).items():
        if name != "format_version":
            owner = fit.posterior if name.startswith("posterior_") else fit
            np.testing.assert_array_equal(getattr(owner, name.removeprefix("posterior_")), stored)
    assert len(fit.edges()) == (fit.ppi > 0.5).sum() / 2 > 0
    fit.save(tmp_path / "again.npz")
    np.testing.assert_equal(asdict(nexon.load(tmp_path / "again.npz")), asdict(fit))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format_version": 99}, "version 99.*Upgrade"),
        ({"format_version": None}, "not a nexon fit"),
        ({"ppi": None}, 'lacks a proper "ppi"'),
        ({"beta": np.eye(2)}, '"beta" has the wrong shape'),
        ({"features": np.array([print], dtype=object)}, "damaged"),
    ],
)
def test_a_foreign_file_is_explained(fixtures, tmp_path, change, words):
    arrays = dict(np.load(fixtures / "fit_format1_vbecm.npz")) | change
    np.savez(tmp_path / "fit.npz", **{name: array for name, array in arrays.items() if array is not None})
    with pytest.raises(nexon.InputError, match=f"fit.npz.*{words}"):
        nexon.load(tmp_path / "fit.npz")


def test_damage_never_passes_unnoticed(fixtures, tmp_path):
    whole, path = (fixtures / "fit_format1_vbecm.npz").read_bytes(), tmp_path / "fit.npz"
    expected = asdict(nexon.load(fixtures / "fit_format1_vbecm.npz"))
    for place in range(0, len(whole), 23):
        path.write_bytes(whole[:place])
        with pytest.raises(nexon.InputError, match="damaged"):
            nexon.load(path)
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        try:
            survivor = nexon.load(path)
        except nexon.InputError:
            continue
        np.testing.assert_equal(asdict(survivor), expected)


@given(st.lists(st.text("=+-@'\"\t\n 01eENA#é", max_size=5), min_size=1, max_size=5))
@example(["007", "1E5", "NA", "=1+1", "'=x", "-1", "-x"])
def test_names_stay_text_in_tables(tmp_path_factory, names):
    path = tmp_path_factory.getbasetemp() / "names.tsv"
    write_table(pd.DataFrame({"feature": names, "value": -1.5}), path)
    table = read_table(path)
    assert (table["feature"].tolist(), set(table["value"])) == (names, {-1.5})
    raw = pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)["feature"]
    assert not raw.str.match(r"[=+@]|-(?!\d+\Z)").any()
