"""The format of fit.npz: one array for each field of an estimate, and a version."""

from typing import Any

import numpy as np

from nexon.archive import read_archive, write_archive
from nexon.errors import InputError
from nexon.files import PathLike
from nexon.model.estimate import Estimate, Posterior

#: Raise this with any change to the arrays, migrate older files in `read_fit`, and add a test fixture.
FORMAT_VERSION = 2

# Each array's axes: levels (A), features (P), traced quantities (K), or any length (_).
_AXES = {
    "method": "",
    "levels": "A",
    "features": "P",
    "covariate": "A",
    "sizes": "A",
    "precision": "APP",
    "ppi": "APP",
    "beta": "PP",
    "zeta": "PP",
    "spike": "A",
    "converged": "",
    "elbo": "_",
    "threshold": "",
}
_POSTERIOR_AXES = {
    "partial_correlation": "APP",
    "lower": "APP",
    "upper": "APP",
    "gain": "PP",
    "loss": "PP",
    "monitored": "K",
    "trace": "__K",
    "rhat": "K",
    "ess": "K",
}
# Format 2 added these. They need the samples, so a fit from format 1 goes on without them.
_OPTIONAL_AXES = {"gaussian_scale": "A"}
_POSTERIOR = "posterior_"


def write_fit(estimate: Estimate, path: PathLike) -> None:
    arrays = {"format_version": FORMAT_VERSION} | {name: getattr(estimate, name) for name in _AXES}
    if estimate.posterior:
        arrays |= {_POSTERIOR + n: part for n, part in vars(estimate.posterior).items() if part is not None}
    write_archive(arrays, path)


def read_fit(path: PathLike) -> Estimate:
    arrays = read_archive(path)
    version = arrays.get("format_version")
    if not isinstance(version, np.ndarray) or version.shape or version.dtype.kind != "i":
        raise InputError(f"{path} is not a nexon fit: it has no format version. Open a fit.npz instead.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade nexon-bayes to open it."
        )
    lengths: dict[str, int] = {}

    def take(name: str, axes: str) -> Any:
        array = arrays.get(name)
        if not isinstance(array, np.ndarray) or array.ndim != len(axes):
            raise InputError(f'{path} is damaged: it lacks a proper "{name}". Copy it again, or refit.')
        if any(a != "_" and lengths.setdefault(a, n) != n for a, n in zip(axes, array.shape, strict=True)):
            raise InputError(f'{path} is damaged: "{name}" has the wrong shape. Copy it again, or refit.')
        return array.tolist() if not axes or name == "levels" or array.dtype.kind == "U" else array

    values = {name: take(name, axes) for name, axes in _AXES.items()}
    if values["method"] == "gibbs":
        stored = _POSTERIOR_AXES | {n: a for n, a in _OPTIONAL_AXES.items() if _POSTERIOR + n in arrays}
        values["posterior"] = Posterior(**{n: take(_POSTERIOR + n, a) for n, a in stored.items()})
    return Estimate(**values)
