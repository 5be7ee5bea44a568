"""Fingerprints of code and files. Snakemake sees no change to a package, and goes by a file's date."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from nexon.sources.catalogue import sha256_of

PACKAGE = Path(__file__).resolve().parents[1]

_IMPORT = re.compile(r"^\s*from (nexon\b[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _imports(source: Path) -> frozenset[Path]:
    found = set()
    for module, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        base = PACKAGE.joinpath(*module.split(".")[1:])
        found |= {base.with_suffix(".py"), *(base / f"{name}.py" for name in re.findall(r"\w+", names))}
        found |= {base / "__init__.py"} - {PACKAGE / "__init__.py"}
    return frozenset(path for path in found if path.is_file())


def fingerprint(script: Path, *assets: str) -> str:
    """Hash a script, the nexon modules that it imports at any depth, the tables beside them, and `assets`.

    The assets are globs in the package.
    """
    sources, waiting = set(), [script]
    while waiting:
        if (source := waiting.pop()) not in sources:
            sources.add(source)
            waiting.extend(_imports(source))
    sources |= {table for source in sources for table in source.parent.glob("*.tsv")}
    sources |= {path for pattern in assets for path in PACKAGE.glob(pattern) if path.is_file()}
    return _combine(sources)


def package_fingerprint(scripts: Path) -> str:
    """Hash all the Python code. Unlike a commit, this also tells uncommitted edits and wheels apart."""
    return _combine({*PACKAGE.rglob("*.py"), *scripts.rglob("*.py")})


def contents_of(paths: Iterable[str]) -> list[str]:
    """Hash each of the files and folders that exist."""
    return [_digest(path)[:16] for path in map(Path, paths) if path.is_file() or path.is_dir()]


_digest = cache(sha256_of)


def _combine(paths: set[Path]) -> str:
    return hashlib.sha256("".join(sorted(map(_digest, paths))).encode()).hexdigest()[:16]
