"""The shipped configs, on the real files."""

from pathlib import Path

import numpy as np
import pytest
import yaml

from nexon.cohort.design import read_design
from nexon.cohort.preparation import prepare
from nexon.sources.catalogue import check_sha256, xena_files
from nexon.workflow.config import resolve

CONFIG = Path(__file__).resolve().parents[2] / "config"

pytestmark = pytest.mark.filterwarnings("ignore::nexon.errors.NexonWarning")


def prepare_all(file, schema, real_data):
    for cohort in resolve(yaml.safe_load((CONFIG / file).read_text()), schema)["cohorts"]:
        paths = {role: real_data / "mirror" / name for role, name in xena_files(cohort).items()}
        own = {"expression", "samples"} & cohort.keys()
        paths |= {role: real_data / "formats" / Path(cohort[role]).name for role in own}
        for role, pin in cohort["sha256"].items():
            check_sha256(paths[role], pin)
        yield prepare(read_design(cohort, paths))


@pytest.mark.parametrize(
    ("example", "sizes", "features"),
    [
        ("brca_primary", [113, 425, 176], 131),
        ("kirc", [219, 44, 115, 76], 131),
        ("ucec", [246, 35, 94, 24], 131),
        ("cbioportal", [129, 508, 212], 191),
        ("tcpa", [128, 506, 208], 223),
        ("blca", [105, 119, 116], 195),
    ],
)
@pytest.mark.slow
def test_real_cohorts(schema, real_data, example, sizes, features):
    (prepared,) = prepare_all(f"examples/{example}.yaml", schema, real_data)
    assert [group.shape for group in prepared.cohort.groups()] == [(size, features) for size in sizes]
    assert (prepared.features["genes"] != "").all()


@pytest.mark.slow
def test_several_cohorts(schema, real_data):
    cohorts = [prepared.cohort for prepared in prepare_all("examples/several.yaml", schema, real_data)]
    assert [len(cohort.levels) for cohort in cohorts] == [4, 3, 3]


def test_the_papers_cohort_is_the_r_packages_input(schema, real_data):
    (prepared,) = prepare_all("config.yaml", schema, real_data)
    reference = np.load(real_data / "reference" / "brca.npz")
    assert prepared.cohort.features == reference["feature"].tolist()
    assert [len(group) for group in prepared.cohort.groups()] == [113, 429, 140]
    for group, level in zip(prepared.cohort.groups(), np.unique(reference["level"]), strict=True):
        np.testing.assert_allclose(group, reference["X"][reference["level"] == level], atol=1e-10)
    assert len(prepared.samples) == 747
    assert prepared.samples["reason"].str.contains("IIIC").sum() == 37
