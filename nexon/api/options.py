"""Check the options of a fit. The workflow's schema does the same for a config."""

import numbers
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from nexon.errors import InputError, closest
from nexon.model.gibbs.settings import Sampling
from nexon.model.settings import Grid, Prior

Options = TypeVar("Options", Prior, Grid, Sampling)


def check_choice(name: str, value: Any, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        guess = closest(str(value), choices)
        hint = f' Did you mean "{guess}"?' if guess else ""
        raise InputError(f"`{name}` is {value!r}, but must be one of {', '.join(choices)}.{hint}")
    return value


def check_number(name: str, value: Any, above: float = 0, below: float = np.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not above < float(value) < below:
        bounds = [
            f"{word} {bound:g}" for word, bound in [("above", above), ("below", below)] if np.isfinite(bound)
        ]
        raise InputError(
            f"`{name}` is {value!r}, but must be a finite number {' and '.join(bounds)}".strip() + "."
        )
    return float(value)


def check_count(name: str, value: Any, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"`{name}` is {value!r}, but must be a whole number of at least {least}.")
    return int(value)


def check_numbers(name: str, values: Any) -> tuple[float, ...]:
    """One positive number or several."""
    return tuple(check_number(name, value) for value in np.atleast_1d(np.array(values, dtype=object)))


def check_moments(values: Any) -> tuple[float, float]:
    moments = check_numbers("expected_edges", values)
    if len(moments) != 2:
        raise InputError(f"`expected_edges` is {values!r}, but must be a pair: (mean, variance).")
    return moments[0], moments[1]


def check_prior(value: Any) -> Prior:
    prior = _instance("prior", value, Prior)
    for name, number in vars(prior).items():
        check_number(f"prior.{name}", number, above=-np.inf if name == "zeta_mean" else 0)
    return prior


def check_grid(value: Any) -> Grid:
    grid = _instance("grid", value, Grid)
    check_number("grid.high", grid.high, above=check_number("grid.low", grid.low))
    check_count("grid.points", grid.points, least=2)
    if grid.gamma != 0:
        check_number("grid.gamma", grid.gamma)
    return grid


def check_sampling(value: Any) -> Sampling:
    sampling = _instance("sampling", value, Sampling)
    for name, least in [("chains", 1), ("sweeps", 10), ("warmup", 0)]:
        check_count(f"sampling.{name}", getattr(sampling, name), least)
    if sampling.ppi_error != 0:
        check_number("sampling.ppi_error", sampling.ppi_error, below=1)
    if sampling.fdr is not None:
        check_number("sampling.fdr", sampling.fdr, below=1)
    return sampling


def _instance(name: str, value: Any, kind: type[Options]) -> Options:
    if value is None:
        return kind()
    if not isinstance(value, kind):
        raise InputError(f"`{name}` is {value!r}, but must be a nexon.{kind.__name__}.")
    return value
