"""What a cohort's config asks of its method, and does not get."""

import warnings
from collections.abc import Mapping
from typing import Any

from nexon.errors import Note
from nexon.messages import warn
from nexon.model.ignored import IN_CONFIG, ignored_settings
from nexon.model.settings import Settings

UNCHOSEN = (
    "The config names no method, so the networks come from the paper's algorithm, vbecm. The sampler, gibbs, "
    "predicts held-out samples better, finds more true edges in simulations, and says how sure each edge is. "
    "Set `model: {method: gibbs}` to use it, or `model: {method: vbecm}` to drop this note."
)


def review_method(
    sections: Mapping[str, Mapping[str, Any]], gaps: int, unchosen: bool, ensemble_unused: bool
) -> None:
    """`gaps` counts the missing values. `unchosen` says that gibbs could serve, and no method was named."""
    settings = Settings.from_config(sections)
    for message in ignored_settings(settings, IN_CONFIG):
        warn(message)
    if ensemble_unused:
        warn("`model.ensemble` has no effect: it serves only to judge the paper's claims on a vbecm fit.")
    if unchosen:
        warnings.warn(UNCHOSEN, Note, stacklevel=2)
    if gaps and settings.samples_gaps:
        warnings.warn(
            f"gibbs does not use the medians in imputed.tsv: it samples the {gaps:,} missing values, taking "
            "them to be missing at random. If they lie below detection, set `prepare.impute: minimum`, and "
            "it fits the filled values.",
            Note,
            stacklevel=2,
        )
