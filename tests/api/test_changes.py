import subprocess
import sys
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import nexon

RNG = np.random.default_rng(0)
X = pd.DataFrame(RNG.normal(size=(150, 6)), columns=list("fedcba"))
LEVEL = pd.Categorical(np.tile(["low", "mid", "high"], 50), ["low", "mid", "high"], ordered=True)
X["e"] += (LEVEL.codes - 1) * X["f"]


def test_the_tables_have_the_promised_columns_and_order():
    found = nexon.changes(X, LEVEL, permutations=99, gene_sets={"set": ["a", "b", "c", "absent"]})
    assert found.p_value == found.tests["p_value"][0] == 0.01
    assert list(found.features)[:5] == ["feature", "score", "p_value", "fdr", "shape"]
    assert list(found.pairs)[:7] == ["feature1", "feature2", "z", "p_value", "fdr", "lead", "shape"]
    assert list(found.pairs)[-3:] == ["correlation_low", "correlation_mid", "correlation_high"]
    assert list(found.gene_sets)[:4] == ["term", "score", "p_value", "fdr"]
    assert list(zip(found.pairs["feature1"], found.pairs["feature2"], strict=True)) == list(
        combinations(X, 2)
    )
    assert found.pairs["z"][0] > 5
    assert "by the pair f–e" in repr(found)
    assert "1 lead pair" in [text.get_text() for axes in found.plot().axes for text in axes.texts]


def test_the_function_is_not_hidden_by_its_package():
    code = "import nexon.changes.find; from nexon import changes; assert callable(changes)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_few_distinct_shuffles_are_explained():
    with pytest.warns(
        nexon.NexonWarning, match="only 90 distinct shuffles.* 6 groups of one subject's samples"
    ):
        nexon.changes(X, LEVEL, subject=np.arange(150) % 6, permutations=19)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"strata": LEVEL}, "No stratum holds samples that could trade levels"),
        ({"strata": [1, 2]}, "`strata` must hold one value for each"),
        ({"permutations": 0}, "`permutations` is 0"),
        ({"permutations": 10**8}, "can hold .* permutations in memory"),
        ({"gene_sets": {"set": "abc"}}, "map each name to a list"),
        ({"gene_sets": {"set": ["TP53"]}}, "No member of any set"),
    ],
)
def test_a_bad_argument_is_named(arguments, words):
    with pytest.raises(nexon.InputError, match=words):
        nexon.changes(X, LEVEL, **arguments)
