"""Heavy packages that few runs need. Each belongs to an extra in pyproject.toml."""

import importlib
import logging
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from nexon.errors import InputError

logger = logging.getLogger("nexon")

_BOOTSTRAP = Path(__file__).resolve().parents[1] / "envs" / "bootstrap.py"
#: Only ./run leaves this in an environment. Any other is the user's own, and not ours to change.
_STAMP = Path(sys.prefix, "nexon-stamp.json")


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, which the `extra` provides. `purpose`, such as "Reading x.h5ad", starts any message.

    In the environment of ./run, the extra is installed on first use, at its pinned versions.
    """
    package = module.partition(".")[0]
    if find_spec(package) is None:
        if not (_STAMP.is_file() and _BOOTSTRAP.is_file()):
            raise InputError(
                f"{purpose} needs the package {package}, which is not installed. "
                f'In a checkout of NExON-Bayes, give `pip install ".[{extra}]"`, or use ./run.'
            )
        logger.info("Installing the extra `%s`.", extra)
        command = [sys.executable, "-I", str(_BOOTSTRAP), "--add", extra]
        if (done := subprocess.run(command, capture_output=True, text=True)).returncode:
            logger.info("%s", done.stderr)
            raise InputError(
                f"{purpose} needs the package {package}, which could not be installed from here. "
                f"Give `./run install {extra}` on a machine with a network, and then the same command again."
            )
        importlib.invalidate_caches()
    return importlib.import_module(module)
