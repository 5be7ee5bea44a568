"""AnnData's .h5ad files, through the package anndata."""

import shutil
import tempfile
import warnings
from typing import IO, Any

import numpy as np

from nexon.errors import InputError
from nexon.extras import require
from nexon.formats.exports.export import Export, Features, Samples, finish
from nexon.formats.exports.proteins import first_reasons, is_flagged, tag_reason
from nexon.formats.exports.quantity import choose
from nexon.formats.exports.scale import UNDECLARED
from nexon.formats.header import is_gene_title, squash
from nexon.formats.page import File
from nexon.formats.sheet import tidy
from nexon.formats.sizes import check_cells
from nexon.formats.text import check_unpacked, open_bytes
from nexon.formats.workbook import as_text
from nexon.messages import listing

TOOL = "AnnData"

_FLAGS = {"reverse": "decoy", "decoy": "decoy", "contaminant": "contaminant"}
_FLAGS |= {"potentialcontaminant": "contaminant", "iscontaminant": "contaminant", "isdecoy": "decoy"}


def read(file: File) -> Export:
    name, format = str(file.path), file.format
    anndata = require("anndata", extra="anndata", purpose=f"Reading {name}")
    # HDF5 needs to seek, which a packed file cannot do well.
    with tempfile.NamedTemporaryFile() as copy, warnings.catch_warnings():
        with open_bytes(file.path) as stream:
            shutil.copyfileobj(stream, copy)
        copy.flush()
        # anndata warns of repeated names and old layouts, in its own terms.
        warnings.simplefilter("ignore")
        try:
            _check_size(copy, name)
            data = anndata.read_h5ad(copy.name)
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"{name} is damaged or cut short ({error}). Copy it again, or write it again from anndata."
            ) from None
    layers = {key: data.layers[key] for key in data.layers if key is not None}
    matrices = ({} if data.X is None else {"X": data.X}) | layers
    if not matrices:
        raise InputError(f"{name} has no values, in X or in a layer. Write it again with them.")
    choice = choose(name, format, matrices, ["X"])
    matrix = matrices[choice.name]
    sparse = hasattr(matrix, "toarray")
    values = _as_numbers(matrix.toarray() if sparse else matrix, name)
    values[np.isin(values, [code for code in format.missing if not isinstance(code, str)])] = np.nan

    def names(frame: Any, key: str) -> list[str]:
        if (given := getattr(format, key)) is None:
            return _texts(frame.index.to_series())
        if given not in frame.columns:
            raise InputError(
                f'{name} has no column "{given}" there. It has '
                f"{listing(map(str, frame.columns), 8) or 'none'}; correct {format.setting(key)}."
            )
        return _texts(frame[given])

    var, features = data.var, names(data.var, "feature_column")
    genes = next((title for title in var.columns if is_gene_title(str(title))), None)
    flags = [
        [reason * is_flagged(cell) for cell in _texts(var[title])]
        for title in var.columns
        if (reason := _FLAGS.get(squash(str(title))))
    ]
    zeros = f"The matrix is sparse. If its zeros mean missing, list 0 under {format.setting('missing')}."
    return finish(
        name,
        format,
        tool=TOOL,
        quantity=choice.name,
        scale=UNDECLARED,
        samples=Samples(
            names(data.obs, "id_column"),
            annotations={str(title): _texts(data.obs[title]) for title in data.obs.columns},
        ),
        features=Features(
            features,
            first_reasons(*flags, list(map(tag_reason, features))),
            () if genes is None else _texts(var[genes]),
        ),
        values=values,
        notes=[choice.note, zeros * (sparse and 0 not in format.missing)],
    )


def _check_size(stream: IO[bytes], name: str) -> None:
    """Go by the shapes that the file declares, since compressed or sparse arrays take little room in it."""
    import h5py

    with h5py.File(stream.name, "r") as store:
        if "obs" not in store or "var" not in store:
            raise InputError(
                f"{name} is an HDF5 file, but not AnnData: it lacks obs or var. Save one matrix as .h5ad, "
                "as GCT or as a table."
            )
        sizes = []

        def visit(path: str, node: Any) -> None:
            shape = node.shape if isinstance(node, h5py.Dataset) else node.attrs.get("shape", ())
            if (path == "X" or path.startswith("layers/")) and shape is not None and len(shape) == 2:
                check_cells(name, int(shape[0]), int(shape[1]))
            if isinstance(node, h5py.Dataset):
                # Each string becomes an object of Python's.
                sizes.append((node.size or 0) * (64 if node.dtype.kind == "O" else node.dtype.itemsize))

        store.visititems(visit)
    check_unpacked(name, sum(sizes))


def _as_numbers(matrix: Any, name: str) -> Any:
    if matrix.dtype.kind not in "fiub" or np.isinf(values := np.asarray(matrix, dtype=float)).any():
        raise InputError(
            f"{name} has values that are not finite numbers, as the log of zero is not. Make them NaN."
        )
    return values


def _texts(column: Any) -> list[str]:
    return tidy(
        "" if gap else as_text(cell) for cell, gap in zip(column.tolist(), column.isna(), strict=True)
    )
