"""Named arrays in an .npz file, without pickles."""

import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from nexon.errors import InputError
from nexon.files import PathLike, atomic


def write_archive(arrays: Mapping[str, Any], path: PathLike) -> None:
    """Write to exactly `path`, whole or not at all. The same arrays give the same bytes."""
    with atomic(path) as scratch, scratch.open("wb") as stream:
        np.savez(stream, allow_pickle=False, **arrays)


def read_archive(path: PathLike) -> dict[str, Any]:
    """Read every array, which also checks each against its checksum."""
    try:
        with open(path, "rb") as stream, np.lib.npyio.NpzFile(stream) as archive:  # noqa: PTH123
            return dict(archive)
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check the path.") from None
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, OSError, RuntimeError) as error:
        raise InputError(
            f"{path} is damaged, or was not written by nexon ({error}). Copy it again, or make it anew."
        ) from None
