"""What ./run decides before it installs anything."""

import os
import subprocess
import sys

import pytest

from envs import bootstrap
from nexon import extras
from nexon.errors import InputError


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (("Linux", "x86_64", "2.28", (3, 11), False), None),
        (("Linux", "aarch64", "2.41", (3, 14), True), None),
        (("Darwin", "arm64", "12.0.1", (3, 13), False), None),
        (("Linux", "x86_64", "2.17", (3, 11), True), "need glibc 2.28, and this system has 2.17"),
        (("Linux", "x86_64", "", (3, 11), True), "without glibc"),
        (("Linux", "ppc64le", "2.34", (3, 11), True), "Linux on ppc64le"),
        (("Darwin", "x86_64", "15.1", (3, 12), True), "Intel Macs"),
        (("Darwin", "arm64", "11.7", (3, 12), True), "macOS 12 or later"),
        (("Linux", "x86_64", "2.41", (3, 14), False), "Python 3.14, and there is no C compiler"),
    ],
)
def test_which_systems_can_install(system, words):
    reason = bootstrap.unsupported(*system)
    assert words in reason if words else reason is None


def test_an_unfit_system_is_told_before_anything_is_touched(tmp_path, monkeypatch):
    monkeypatch.setattr(bootstrap.platform, "machine", lambda: "s390x")
    with pytest.raises(SystemExit, match="cannot be installed here"):
        bootstrap.build(tmp_path, set())
    assert not list(tmp_path.iterdir())


def test_only_the_demo_goes_without_a_dependency():
    assert set(bootstrap.requirements({"sklearn"})) == set(bootstrap.project()["dependencies"])
    assert not [need for need in bootstrap.requirements(set()) if need.startswith("scikit-learn")]
    with pytest.raises(SystemExit, match='no extra "adata"'):
        bootstrap.requirements({"adata"})


def test_uv_goes_where_pip_is_told_to(tmp_path, monkeypatch):
    listed = ":env:.index-url='http://127.0.0.1:1/own'\nglobal.index-url='http://127.0.0.1:1/site'\n"
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: subprocess.CompletedProcess([], 0, listed))
    monkeypatch.setattr(os, "environ", {})
    assert bootstrap.uv_settings() == {"UV_DEFAULT_INDEX": "http://127.0.0.1:1/own"}
    listed += "install.no-index='true'\n"
    assert bootstrap.uv_settings() is None


def test_an_extra_is_installed_on_first_use_in_our_environment_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(extras, "_STAMP", tmp_path / "stamp")
    monkeypatch.setattr(extras, "_BOOTSTRAP", installer := tmp_path / "installer.py")
    monkeypatch.syspath_prepend(tmp_path)
    installer.write_text("raise SystemExit(1)")
    with pytest.raises(InputError, match=r'Reading x needs the package heavy.*pip install "\.\[big\]"'):
        extras.require("heavy", "big", "Reading x")
    (tmp_path / "stamp").touch()
    with pytest.raises(InputError, match=r"\./run install big"):
        extras.require("heavy", "big", "Reading x")
    installer.write_text(
        f"import sys; open({str(tmp_path / 'heavy.py')!r}, 'w').write(f'asked = {{sys.argv[1:]}}')"
    )
    assert extras.require("heavy", "big", "Reading x").asked == ["--add", "big"]
    del sys.modules["heavy"]
