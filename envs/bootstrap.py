"""Build or repair the environment of ./run, and print its path. The arguments are the extras that it needs.

With --add, it only adds them to the environment that runs it, in which jobs may be at work.

This runs before anything is installed, so it uses the standard library alone.
"""

import fcntl
import hashlib
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from ast import literal_eval
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[1]
PINS = ROOT / "envs" / "requirements.txt"
CONSTRAINT = ["--constraint", str(PINS.relative_to(ROOT))]
# Without bytecode, which takes pip half its time: Python writes it for the few modules that are used.
PIP_INSTALL = ["install", "-qq", "--disable-pip-version-check", "--no-user", "--no-compile", *CONSTRAINT]
#: In the environment: what it was built from, and a mark that stays if the build is killed.
STAMP, UNFINISHED = "nexon-stamp.json", "nexon-unfinished"
#: Loaded side by side after a build. That proves the packages, and leaves the bytecode that the jobs need.
IMPORTS = ("import snakemake.cli", "import pandas, matplotlib.figure", "import scipy.stats, numba, networkx")
OWN_IMPORT = "import nexon.cli"
# The oldest systems for which every pin has a wheel: pyarrow sets the first, and llvmlite the second.
OLDEST_GLIBC, OLDEST_MACOS = (2, 28), (12,)
#: Beyond this, some pins have no wheel, and must be compiled.
NEWEST_PYTHON = (3, 13)


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def fail(text: str) -> NoReturn:
    sys.exit(f"ERROR {text}")


def digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:16]


def project() -> dict:
    return tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def requirements(extras: set[str]) -> list[str]:
    """A dependency that an extra lists too waits until that extra is asked for."""
    required, optional = project()["dependencies"], project()["optional-dependencies"]
    if unknown := sorted(extras - set(optional)):
        fail(f'There is no extra "{unknown[0]}". Choose from {", ".join(optional)}.')
    waiting = {need for needs in optional.values() for need in needs}
    asked = [need for extra in sorted(extras) for need in optional[extra]]
    return [need for need in required if need not in waiting] + asked


def numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)))


def unsupported(
    system: str, machine: str, version: str, python: tuple[int, ...], compiler: bool
) -> str | None:
    """Why the pins cannot be installed, and the way out. `version` is that of macOS, or of glibc if any."""
    elsewhere = "Use a Linux machine or container, such as Debian 12 or Rocky 9."
    if system not in ("Linux", "Darwin") or machine not in ("x86_64", "aarch64", "arm64"):
        return f"numba and gseapy are not built for {system} on {machine}. {elsewhere}"
    if system == "Darwin" and machine == "x86_64":
        return (
            "numba and gseapy are not built for Intel Macs. If this Mac has Apple silicon, name a Python "
            f"for arm64 in PYTHON. Otherwise: {elsewhere}"
        )
    if system == "Darwin" and numbers(version) < OLDEST_MACOS:
        return f"The pinned packages need macOS {OLDEST_MACOS[0]} or later, and this is {version}. Update it."
    if system == "Linux" and not version:
        return f"numba and gseapy are not built for a Linux without glibc, such as Alpine. {elsewhere}"
    if system == "Linux" and numbers(version) < OLDEST_GLIBC:
        return (
            f"The pinned packages need glibc {'.'.join(map(str, OLDEST_GLIBC))}, and this system has "
            f"{version}. In an environment of your own, `pip install --prefer-binary .` takes older ones "
            "that fit; then use `nexon` in place of ./run."
        )
    if python > NEWEST_PYTHON and not compiler:
        return (
            f"Some pinned packages are not built for Python {'.'.join(map(str, python))}, and there is no C "
            f"compiler. Install one, or name a Python from 3.11 to 3.{NEWEST_PYTHON[1]} in PYTHON."
        )
    return None


def check_system() -> None:
    system = platform.system()
    version = platform.mac_ver()[0] if system == "Darwin" else platform.libc_ver()[1]
    if system == "Linux" and platform.libc_ver()[0] != "glibc":
        version = ""
    # A Python that was built on an old macOS gives this number for any from 11 on.
    if (system, version) == ("Darwin", "10.16"):
        version = str(OLDEST_MACOS[0])
    compilers = [os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc", "cc"]
    compiler = any(shutil.which(command.split()[0]) for command in compilers)
    if reason := unsupported(system, platform.machine(), version, sys.version_info[:2], compiler):
        fail(f"NExON-Bayes cannot be installed here. {reason}")


def state(venv: Path) -> str:
    """Changes with the pins, the project, the place of either folder, and the set of installed packages."""
    installed = sorted(path.name for path in venv.glob("lib/*/site-packages/*") if path.name != "__pycache__")
    return digest(repr([PINS.read_text(encoding="utf-8"), project(), ROOT, installed]))


def stamp(venv: Path) -> dict:
    with suppress(OSError, ValueError):
        return json.loads((venv / STAMP).read_text(encoding="utf-8"))
    return {"place": str(venv), "state": None, "extras": []}


def runs(venv: Path, *arguments: str) -> bool:
    with suppress(OSError):
        return (
            subprocess.run([venv / "bin" / "python", "-I", *arguments], capture_output=True).returncode == 0
        )
    return False


def has_python(venv: Path) -> bool:
    return runs(
        venv, "-c", "import sys; assert sys.version_info >= (3, 11) and sys.prefix != sys.base_prefix"
    )


def is_ready(venv: Path, extras: set[str]) -> bool:
    built = stamp(venv)
    current = built["place"] == str(venv) and built["state"] == state(venv)
    return current and extras <= set(built["extras"]) and has_python(venv)


def choose_place(extras: set[str]) -> Path:
    if named := os.environ.get("NEXON_VENV"):
        return Path(named).resolve()
    own = (ROOT / ".venv").resolve()
    if os.access(own if own.exists() else ROOT, os.W_OK) or is_ready(own, extras):
        return own
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return (cache / "nexon" / f"venv-{digest(str(ROOT))}").resolve()


def create(venv: Path) -> None:
    """Start afresh. Only a folder that is known to be an environment is emptied."""
    ours = venv.name == ".venv" or any((venv / name).exists() for name in ("pyvenv.cfg", UNFINISHED))
    if not ours and any(venv.iterdir()):
        fail(f"{venv} is neither empty nor a virtual environment. Name another folder in NEXON_VENV.")
    (venv / UNFINISHED).touch()
    for entry in venv.iterdir():
        if entry.is_dir() and not entry.is_symlink():
            shutil.rmtree(entry)
        elif entry.name != UNFINISHED:
            entry.unlink()
    made = subprocess.run(
        [sys.executable, "-m", "venv", "--without-pip", venv], capture_output=True, text=True
    )
    if made.returncode:
        fail(f"{sys.executable} could not make a virtual environment in {venv}: {made.stdout}{made.stderr}")


def find_pip(venv: Path) -> list[str]:
    """The environment's own pip, or else this Python's: Debian's has none to give without python3-venv."""
    python = str(venv / "bin" / "python")
    if runs(venv, "-c", "import pip") or runs(venv, "-m", "ensurepip"):
        return [python, "-m", "pip"]
    return [sys.executable, "-m", "pip", "--python", python]


def find_uv(venv: Path) -> str | None:
    """The machine's own, or else the pinned one, which pip fetches in two seconds."""
    places = os.pathsep.join([*os.get_exec_path(), str(venv / "uv" / "bin")])
    if not shutil.which("uv", path=places):
        pip = [sys.executable, "-m", "pip"] if find_spec("pip") else find_pip(venv)
        options = ["--only-binary=:all:", "--upgrade", "--target", str(venv / "uv")]
        subprocess.run([*pip, *PIP_INSTALL, *options, "uv"], cwd=ROOT, capture_output=True)
    return shutil.which("uv", path=places)


def uv_settings() -> dict[str, str] | None:
    """uv reads none of pip's settings, and must not go past a site's index or proxy. None means pip."""
    listed = subprocess.run([sys.executable, "-m", "pip", "config", "list"], capture_output=True, text=True)
    found = re.findall(r"(?m)^(global|install|:env:)\.([\w-]+)=(.*)$", listed.stdout)
    found.sort(key=lambda setting: ("global", "install", ":env:").index(setting[0]))
    pips = {name: literal_eval(value) for _, name, value in found}
    if "no-index" in pips:
        return None
    names = {
        "index-url": "UV_DEFAULT_INDEX",
        "cert": "SSL_CERT_FILE",
        "client-cert": "SSL_CLIENT_CERT",
        "proxy": "ALL_PROXY",
        "trusted-host": "UV_INSECURE_HOST",
    }
    return {variable: pips[name] for name, variable in names.items() if name in pips} | dict(os.environ)


def install_with_uv(venv: Path, batch: list[str]) -> bool:
    """It takes a tenth of pip's time."""
    if os.environ.get("NEXON_INSTALLER") == "pip":
        return False
    with ThreadPoolExecutor() as pool:
        asked, uv = pool.submit(uv_settings), find_uv(venv)
    if uv is None or (settings := asked.result()) is None:
        return False
    command = [uv, "pip", "install", "--python", str(venv / "bin" / "python"), *CONSTRAINT]
    done = subprocess.run([*command, *batch], cwd=ROOT, env=settings, capture_output=True)
    if done.returncode < 0:
        raise KeyboardInterrupt
    if done.returncode:
        say("uv could not install them. Trying pip, which is slower.")
    return not done.returncode


def install(venv: Path, batch: list[str], try_uv: bool = True) -> bool:
    """Whether it was uv that installed them."""
    (venv / UNFINISHED).touch()
    by_uv, status = try_uv and install_with_uv(venv, batch), 0
    if not by_uv:
        status = subprocess.run([*find_pip(venv), *PIP_INSTALL, *batch], cwd=ROOT, stdout=2).returncode
    # A pip that gave up by itself has left whole packages, which the next attempt can keep.
    if status >= 0:
        (venv / UNFINISHED).unlink()
    if status:
        fail(
            f"pip could not install the packages into {venv}; its reason is above. It needs the network "
            "and 1.5 GB of disk. Give the same command again, or name another Python (3.11 to 3.13) in "
            "PYTHON."
        )
    return by_uv


def record(venv: Path, extras: set[str]) -> None:
    built = {"place": str(venv), "state": state(venv), "extras": sorted(extras)}
    (venv / STAMP).write_text(json.dumps(built), encoding="utf-8")


def build(venv: Path, extras: set[str]) -> None:
    check_system()
    built = stamp(venv)
    extras |= set(built["extras"]) & set(project()["optional-dependencies"])
    packages = ["pip", *requirements(extras)]
    say(f"Installing the pinned packages into {venv}.")
    reuse = built["place"] == str(venv) and not (venv / UNFINISHED).exists() and has_python(venv)
    for afresh in (False, True) if reuse else (True,):
        if afresh:
            create(venv)
        by_uv = install(venv, packages)
        with ThreadPoolExecutor() as pool:
            loaded = pool.map(lambda imports: runs(venv, "-c", imports), IMPORTS)
            install(venv, ["--no-deps", "--editable", "."], by_uv)
            if runs(venv, "-c", OWN_IMPORT) and all(loaded):
                return record(venv, extras)
    imports = "; ".join([*IMPORTS, OWN_IMPORT])
    fail(f'The packages were installed, but do not load. To see why: {venv}/bin/python -c "{imports}"')


def add(extras: set[str]) -> None:
    venv = Path(sys.prefix).resolve()
    lock(venv)
    extras |= set(stamp(venv)["extras"])
    current = is_ready(venv, set())
    install(venv, requirements(extras))
    if current:
        record(venv, extras)


def lock(venv: Path) -> None:
    """Wait for any other build, and hold the lock until exit. Some cluster file systems have no locks."""
    with suppress(OSError):
        fcntl.flock(os.open(venv, os.O_RDONLY), fcntl.LOCK_EX)


def main(extras: set[str]) -> None:
    venv = choose_place(extras)
    if not is_ready(venv, extras):
        try:
            venv.mkdir(parents=True, exist_ok=True)
            lock(venv)
            if not is_ready(venv, extras):
                build(venv, extras)
        except OSError as error:
            fail(f"The environment cannot be built in {venv}: {error.strerror}. Name a folder in NEXON_VENV.")
    print(venv)


if __name__ == "__main__":
    try:
        (add if "--add" in sys.argv else main)(set(sys.argv[1:]) - {"--add"})
    except KeyboardInterrupt:
        sys.exit(130)
