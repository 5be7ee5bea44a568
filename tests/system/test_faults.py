"""A run that is stopped, however and whenever, goes on with the same command to the same results."""

import os
import random
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager, suppress

import pytest


@contextmanager
def started(command):
    """A run in a process group of its own, as a terminal would start it."""
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)


def wait_for_jobs(process, count):
    said = ""
    while count and (line := process.stdout.readline()):
        said += line
        count -= line.startswith("[")
    return said


@pytest.mark.parametrize(("how", "status"), [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)])
def test_ten_stops_at_random_moments(how, status, demo, run, compare, tmp_path):
    command, results = demo(tmp_path, "--cores", "2"), tmp_path / "results/demo"
    chance, stops = random.Random(int(how)), 0
    while stops < 10:
        with started(command) as process:
            said = wait_for_jobs(process, chance.randint(1, 4))
            time.sleep(chance.uniform(0, 1))
            os.killpg(process.pid, how)
            said += process.stdout.read()
            process.wait()
        assert "Traceback" not in said
        compare(results, "*", complete=False)
        if (results / "report.html").exists():
            # The stop came too late, on a fast machine.
            shutil.rmtree(results)
            continue
        assert process.returncode == status, said
        assert how == signal.SIGKILL or said.endswith("The same command goes on from here.\n")
        stops += 1
    run(*command)
    compare(results, "*")
    assert not list(results.rglob(".partial*"))


def test_a_live_run_is_not_joined_by_a_second(demo, run, tmp_path):
    with started(demo(tmp_path, "--cores", "1")) as first:
        wait_for_jobs(first, 1)
        os.killpg(first.pid, signal.SIGSTOP)
        assert "Another run" in run(*demo(tmp_path), status=1)
        # Its files do not overlap with the demo's, so Snakemake's own lock would let it through.
        other = [word.replace("demo", "simulation") for word in demo(tmp_path)]
        assert "Another run" in run(*other, status=1)


@pytest.fixture
def small_disk(tmp_path, require, run):
    require("mount")
    run("mount", "-t", "tmpfs", "-o", "size=64m", "nexon-test", tmp_path)
    yield tmp_path
    run("umount", "--lazy", tmp_path)


def test_a_disk_that_fills_at_ten_points(small_disk, undisturbed, demo, run, compare):
    def resize(size):
        run("mount", "-o", f"remount,size={size}", small_disk)

    command, results = demo(small_disk, "--cores", "2"), small_disk / "results/demo"
    needed = sum(path.stat().st_size for path in undisturbed.rglob("*") if path.is_file())
    chance = random.Random(0)
    for tenth in range(10):
        # Never less than is in use, which the kernel refuses.
        resize(max(4096, shutil.disk_usage(small_disk).used, int(needed * (tenth + chance.random()) / 11)))
        said = run(*command, status=1)
        assert "is full, or your quota is used up" in said
        assert "Traceback" not in said
        compare(results, "*", complete=False)
    resize("64m")
    run(*command)
    compare(results, "*")
