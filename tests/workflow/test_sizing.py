"""What jobs ask a cluster for."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nexon.archive import write_archive
from nexon.workflow import sizing
from nexon.workflow.config import resolve

ESTIMATES = [
    sizing.analysis,
    sizing.tuning,
    sizing.fit,
    sizing.permutations,
    sizing.resamples,
    sizing.pooling,
]


@pytest.fixture(scope="module")
def settings(schema):
    cohort = {"name": "a", "tcga": "KIRC", "covariate": "stage", "levels": ["I", "II"]}
    return lambda **model: resolve({"cohorts": [cohort], "model": model}, schema)["cohorts"][0]


def test_the_size_is_read_from_the_cohorts_file_once_that_is_whole(tmp_path):
    path = tmp_path / "cohort.npz"
    assert sizing.cohort_size(path) == (0, 0, 0)
    write_archive({"values": np.zeros((120, 17)), "covariate": np.arange(4.0)}, path)
    assert sizing.cohort_size(path) == (120, 17, 4)
    path.write_bytes(path.read_bytes()[:500])
    assert sizing.cohort_size(path) == (0, 0, 0)


@given(
    st.sampled_from(ESTIMATES), st.sampled_from(["vbecm", "gibbs"]), st.integers(2, 2500), st.integers(2, 12)
)
def test_requests_grow_with_the_cohort_and_with_each_retry(settings, estimate, method, features, levels):
    small, large = (estimate(sizing.Size(500, n * features, levels), settings(method=method)) for n in (1, 2))
    assert large.bytes > small.bytes
    assert large.seconds > small.seconds
    assert small.mem_mb(2) > small.mem_mb(1) > small.bytes / 1e6
    assert small.runtime(2) > small.runtime(1) > small.seconds / 60


def test_a_compressed_table_counts_for_more_than_its_size(tmp_path):
    (tmp_path / "packed").write_bytes(packed := gzip.compress(b"1,2\n" * 1000))
    (tmp_path / "plain").write_bytes(b"1" * len(packed))
    assert sizing.reading([tmp_path / "packed"]).bytes > sizing.reading([tmp_path / "plain"]).bytes > 0
