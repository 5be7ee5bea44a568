"""The kernels are compiled for the processor's width of vector, and are right at either width."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from nexon.model.kernels.lanes import VECTOR_BYTES


@pytest.mark.parametrize(("features", "width"), [("+avx2,+avx512f", 64), ("+avx2,-avx512f", 32), ("", 32)])
def test_the_width_follows_the_features_that_numba_compiles_for(features, width):
    code = "from nexon.model.kernels.lanes import VECTOR_BYTES; print(VECTOR_BYTES)"
    environment = os.environ | {"NUMBA_CPU_FEATURES": features}
    assert int(subprocess.check_output([sys.executable, "-c", code], env=environment)) == width


@pytest.mark.slow
def test_sweeps_are_right_at_the_width_that_this_processor_lacks(tmp_path):
    """LLVM splits or joins vectors to suit, so any processor can run both."""
    tests = [
        str(Path(__file__).parents[1] / "vbecm" / "test_ascent.py"),
        "-k",
        "sweep or plan or determinant",
    ]
    code = f"""
import sys, pytest
from nexon.model.kernels import lanes
assert "nexon.model.kernels.workspace" not in sys.modules
lanes.VECTOR_BYTES = {32 if VECTOR_BYTES == 64 else 64}
sys.exit(pytest.main({[*tests, "-p", "no:cacheprovider"]}))
"""
    subprocess.check_call([sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
    assert list(tmp_path.rglob("*sweep_columns*.nbc")), "the kernels were not compiled afresh"
