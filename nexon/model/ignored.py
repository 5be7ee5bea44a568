"""Name the settings that were changed from their defaults, and that the chosen method does not read."""

from collections.abc import Iterator
from dataclasses import fields
from typing import NamedTuple

from nexon.model.settings import Settings

_PROBIT = {"expected_edges", "prior.zeta_mean", "prior.zeta_variance", "prior.beta_shape", "prior.beta_rate"}
_PARTS = ("prior", "solver", "grid", "sampling")

#: Where each part of `Settings` stands in a config, and among the arguments of `nexon.fit`.
IN_CONFIG = {"": "model.", "prior": "model.", "solver": "model.", "grid": "tuning.", "sampling": "sampler."}
IN_PYTHON = {"": "", "prior": "prior.", "solver": "", "grid": "grid.", "sampling": "sampling."}


class _Rule(NamedTuple):
    applies: bool
    names: set[str]  #: as "part.field", or "part" for all its fields
    reason: str


def ignored_settings(settings: Settings, places: dict[str, str]) -> Iterator[str]:
    """One message for each reason. `places` is `IN_CONFIG` or `IN_PYTHON`.

    A seed is never named: it asks for the same result each time, which a method without randomness gives.
    """

    def spelt(name: str) -> str:
        part, _, field = name.rpartition(".")
        return f"`{places[part]}{field}`"

    gibbs, comparator = settings.method == "gibbs", places is IN_CONFIG
    elsewhere = " There is an effect only on the single-network fits that it is compared with." * comparator
    rules = [
        _Rule(gibbs, _PROBIT, "gibbs learns its prior from the data."),
        _Rule(
            gibbs,
            {"spike", "prior", "solver", "grid"},
            f"gibbs has no spike to tune, and its own prior, start and stopping rule.{elsewhere}",
        ),
        _Rule(
            gibbs and settings.sampling.fdr is not None,
            {"threshold"},
            f"{spelt('sampling.fdr')} chooses the edges.{elsewhere}",
        ),
        _Rule(not gibbs, {"sampling"}, f"the method is {settings.method}, and only gibbs samples."),
        _Rule(settings.method == "ssl", _PROBIT, "ssl fits each level alone, with no ζ or β."),
        _Rule(
            settings.spike is not None,
            {"grid.low", "grid.high", "grid.points", "grid.full", "grid.extend"},
            f"{spelt('spike')} is given, so nothing is tuned.",
        ),
        _Rule(
            settings.expected_edges is not None,
            {"prior.zeta_mean", "prior.zeta_variance"},
            f"{spelt('expected_edges')} sets the prior of ζ.",
        ),
    ]
    waiting = list(_changed(settings))
    for applies, names, reason in rules:
        if found := [name for name in waiting if applies and names & {name, name.partition(".")[0]}]:
            waiting = [name for name in waiting if name not in found]
            verb = "has" if len(found) == 1 else "have"
            yield f"{', '.join(map(spelt, found))} {verb} no effect on the fit: {reason}"


def _changed(settings: Settings) -> Iterator[str]:
    default = Settings()
    for name in (field.name for field in fields(Settings)):
        own, usual = getattr(settings, name), getattr(default, name)
        if name in _PARTS:
            yield from (f"{name}.{key}" for key, value in vars(own).items() if value != getattr(usual, key))
        elif own != usual:
            yield name
