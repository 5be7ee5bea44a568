"""Kernels are compiled once, wherever there is room to keep them."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[3]

PROGRAM = """
from nexon.model.kernels.jit import kernel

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


def test_a_change_to_a_called_kernel_is_not_missed(tmp_path):
    (tmp_path / "program.py").write_text(
        "from factor import factor\n" + PROGRAM.replace("2 * x", "factor() * x")
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"}
    for factor in (2, 3):
        source = f"from nexon.model.kernels.jit import kernel\n@kernel\ndef factor():\n    return {factor}\n"
        (tmp_path / "factor.py").write_text(source)
        output = subprocess.check_output(
            [sys.executable, tmp_path / "program.py"], env=environment, text=True
        )
        assert output.split()[0] == str(21 * factor)
