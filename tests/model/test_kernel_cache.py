"""Kernels are compiled once, wherever there is room to keep them."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]

PROGRAM = """
from nexon.model.jit import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


def test_a_package_with_nowhere_to_write_still_caches(tmp_path):
    # A file in the way blocks a folder even for root, whom permissions do not stop.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    (tmp_path / "program.py").write_text(PROGRAM)
    places = {"HOME": blocked, "XDG_CACHE_HOME": blocked, "TMPDIR": tmp_path, "PYTHONPATH": ROOT}
    environment = os.environ | {"NUMBA_CACHE_DIR": ""} | {name: str(path) for name, path in places.items()}
    command = [sys.executable, tmp_path / "program.py"]
    runs = [subprocess.check_output(command, env=environment, text=True).split() for _ in range(2)]
    assert runs == [["42", "0"], ["42", "1"]]
