"""Kernels are compiled once, wherever there is room to keep them."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]

PROGRAM = """
from nexon.model.kernels.jit import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("compiler", ["kernels.jit import kernel", "gibbs.state import part"])
def test_a_change_to_a_called_function_is_not_missed(tmp_path, compiler):
    (tmp_path / "program.py").write_text(
        "from factor import factor\n" + PROGRAM.replace("2 * x", "factor() * x")
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"}
    for factor in (2, 3):
        source = f"from nexon.model.{compiler} as compiled\n@compiled\ndef factor():\n    return {factor}\n"
        (tmp_path / "factor.py").write_text(source)
        output = subprocess.check_output(
            [sys.executable, tmp_path / "program.py"], env=environment, text=True
        )
        assert output.split()[0] == str(21 * factor)


@pytest.fixture
def double(tmp_path):
    """Run the program with something before it, and give its answer and whether the cache had the kernel."""
    (tmp_path / "program.py").write_text(PROGRAM)
    places = {"HOME": tmp_path, "XDG_CACHE_HOME": tmp_path, "TMPDIR": tmp_path, "PYTHONPATH": ROOT}
    environment = os.environ | {"NUMBA_CACHE_DIR": ""} | {name: str(path) for name, path in places.items()}

    def run(before="", **settings):
        code = f"{before}\nimport runpy; runpy.run_path('program.py')"
        command = [sys.executable, "-B", "-c", code]
        return subprocess.check_output(command, env=environment | settings, cwd=tmp_path, text=True).split()

    return run


@pytest.mark.slow
def test_unlike_processors_write_no_file_in_common_and_a_damaged_one_is_replaced(double, tmp_path):
    def kept():
        return {path: path.read_bytes() for path in (tmp_path / "__pycache__").iterdir()}

    assert double(NUMBA_CPU_NAME="generic") == ["42", "0"]
    theirs = kept()
    # Two jobs that start together each find the cache empty.
    for path in theirs:
        path.unlink()
    assert double() == ["42", "0"]
    ((own, content),) = kept().items()
    assert own not in theirs

    own.write_bytes(content[: len(content) // 2])
    assert [double(), double()] == [["42", "0"], ["42", "1"]]


@pytest.mark.slow
def test_a_full_quota_does_not_fail_a_kernel(double, tmp_path):
    assert double("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))") == ["42", "0"]
    assert [path.name for path in tmp_path.rglob("*") if path.is_file() and path.stat().st_size] == [
        "program.py"
    ]


@pytest.mark.slow
def test_jobs_that_start_together_compile_once(double):
    with ThreadPoolExecutor() as pool:
        assert sorted(pool.map(double, ["", ""])) == [["42", "0"], ["42", "1"]]
