"""Build or repair the environment of ./run, and print its path. The arguments are the extras that it needs.

This runs before anything is installed, so it uses the standard library alone.
"""

import fcntl
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[1]
PINS = ROOT / "envs" / "requirements.txt"
#: In the environment: what it was built from, and a mark that stays if the build is killed.
STAMP, UNFINISHED = "nexon-stamp.json", "nexon-unfinished"
IMPORTS = "import snakemake.cli, numba, pandas, scipy.stats, matplotlib.figure, gseapy, sklearn, nexon.cli"


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def fail(text: str) -> NoReturn:
    sys.exit(f"ERROR {text}")


def digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:16]


def state(venv: Path) -> str:
    """Changes with the pins, the project, the place of either folder, and the set of installed packages."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    installed = sorted(path.name for path in venv.glob("lib/*/site-packages/*") if path.name != "__pycache__")
    return digest(repr([PINS.read_text(encoding="utf-8"), project, ROOT, installed]))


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
    # Debian's Python cannot give an environment its own pip without python3-venv.
    for option in ([], ["--without-pip"]):
        made = subprocess.run([sys.executable, "-m", "venv", *option, venv], capture_output=True, text=True)
        if made.returncode == 0:
            return
    fail(f"{sys.executable} could not make a virtual environment in {venv}: {made.stdout}{made.stderr}")


def install(venv: Path, extras: set[str]) -> None:
    python = str(venv / "bin" / "python")
    pip = (
        [python, "-m", "pip"]
        if runs(venv, "-c", "import pip")
        else [sys.executable, "-m", "pip", "--python", python]
    )
    project = f".[{','.join(sorted(extras))}]" if extras else "."
    options = ["-qq", "--disable-pip-version-check", "--no-user", "--constraint", str(PINS.relative_to(ROOT))]
    (venv / UNFINISHED).touch()
    status = subprocess.run([*pip, "install", *options, "--editable", project], cwd=ROOT, stdout=sys.stderr)
    # A pip that gave up by itself has left whole packages, which the next attempt can keep.
    if status.returncode >= 0:
        (venv / UNFINISHED).unlink()
    if status.returncode:
        fail(
            f"pip could not install the packages into {venv}; its reason is above. It needs the network and "
            "1.5 GB of disk. Give the same command again, or name another Python (3.11 to 3.13) in PYTHON."
        )


def build(venv: Path, extras: set[str]) -> None:
    built = stamp(venv)
    extras |= set(built["extras"])
    say(f"Installing the pinned packages into {venv}. The first time takes a minute or two.")
    reuse = built["place"] == str(venv) and not (venv / UNFINISHED).exists() and has_python(venv)
    for afresh in (False, True) if reuse else (True,):
        if afresh:
            create(venv)
        install(venv, extras)
        if runs(venv, "-c", IMPORTS):
            record = {"place": str(venv), "state": state(venv), "extras": sorted(extras)}
            (venv / STAMP).write_text(json.dumps(record), encoding="utf-8")
            return
    fail(f'The packages were installed, but do not load. To see why: {venv}/bin/python -c "{IMPORTS}"')


def main(extras: set[str]) -> None:
    venv = choose_place(extras)
    if not is_ready(venv, extras):
        try:
            venv.mkdir(parents=True, exist_ok=True)
            # A second ./run waits here for the first one's build. Some cluster file systems have no locks.
            with suppress(OSError):
                fcntl.flock(os.open(venv, os.O_RDONLY), fcntl.LOCK_EX)
            if not is_ready(venv, extras):
                build(venv, extras)
        except OSError as error:
            fail(f"The environment cannot be built in {venv}: {error.strerror}. Name a folder in NEXON_VENV.")
    print(venv)


if __name__ == "__main__":
    try:
        main(set(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
