"""A property-based test draws the same examples whatever else has been written or imported."""

import importlib

from hypothesis import given
from hypothesis import strategies as st


def examples():
    drawn = []

    @given(st.lists(st.tuples(st.integers(), st.floats(allow_nan=False)), min_size=10))
    def collect(numbers):
        drawn.append(numbers)

    collect()
    return drawn


def test_examples_do_not_depend_on_the_source(tmp_path, monkeypatch):
    before = examples()
    (tmp_path / "unrelated.py").write_text(f"NUMBERS = {[n * 1001 + n % 2 / 8 for n in range(300)]}")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module("unrelated")
    assert examples() == before
