import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from nexon.api.reading import read
from nexon.errors import InputError
from tests.formats.writers import ACCESSIONS, GENES, LINEAR, LOGGED, SAMPLES

anndata = pytest.importorskip("anndata")


@pytest.fixture
def saved(tmp_path):
    def save(matrix, **layers):
        # anndata cannot yet write the strings of pandas 3.
        with pd.option_context("future.infer_string", False):
            obs = pd.DataFrame({"dose": [0.5] * 11 + [np.nan], "group": ["a", "b"] * 6}, SAMPLES)
            var = pd.DataFrame({"Gene names": GENES, "Reverse": [False] * 4 + [True]}, ACCESSIONS)
            anndata.AnnData(matrix, obs, var, layers=layers).write_h5ad(tmp_path / "file")
        return tmp_path / "file"

    return save


def test_values_genes_and_annotations(saved):
    found = read(saved(LOGGED, raw=LINEAR))
    np.testing.assert_array_equal(found.values, LOGGED[:, :4])
    assert (list(found.values.index), list(found.genes), found.linear) == (SAMPLES, GENES[:4], False)
    assert found.annotations["dose"].sum() == 5.5
    assert found.left_out.to_numpy().tolist() == [["feature", ACCESSIONS[4], "decoy"]]


def test_a_sparse_layer_whose_zeros_are_missing(saved):
    found = read(saved(LOGGED, raw=sparse.csr_matrix(np.nan_to_num(LINEAR))), quantity="raw", missing=[0])
    np.testing.assert_array_equal(found.values, LINEAR[:, :4])
    assert found.linear


def test_several_layers_without_x_and_a_cut_file_are_refused(saved):
    path = saved(None, raw=LINEAR, logged=LOGGED)
    with pytest.raises(InputError, match=r"several quantities.*raw"):
        read(path)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="cut short"):
        read(path)
