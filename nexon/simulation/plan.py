"""Which methods run on which scenarios. Snakefiles import this, so it stays free of heavy imports."""

from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

from nexon.errors import InputError, closest
from nexon.simulation.scenarios import SCENARIOS

OWN = ("ssl", "vbecm", "gibbs", "gibbs_imputed")

#: Each peer's module, and the distribution that holds it.
PEERS = {"fused_glasso": ("gglasso", "gglasso"), "glasso": ("sklearn", "scikit-learn")}


def plan(settings: Mapping[str, Any]) -> dict[str, list[str]]:
    """The scenarios of each method, from the config's `simulation` section."""
    installed = [peer for peer, (module, _) in PEERS.items() if find_spec(module)]
    methods = settings["methods"] or [*OWN, *installed]
    for method in methods:
        if method in PEERS and method not in installed:
            raise InputError(
                f'Config, `simulation.methods`: "{method}" needs a package that is not installed. '
                f"Run `pip install {PEERS[method][1]}`, or leave the method out."
            )
        if method not in (*OWN, *PEERS) and not settings["rules"]:
            guess = closest(method, [*OWN, *PEERS])
            raise InputError(
                f'Config, `simulation.methods`: there is no method "{method}". '
                + (f'Did you mean "{guess}"? ' if guess else "")
                + "For one of your own, list the file of its rule under `simulation.rules`."
            )
    scenarios = settings["scenarios"]
    # Without gaps to impute, gibbs_imputed would only repeat gibbs.
    with_gaps = [name for name in scenarios if SCENARIOS[name].missing]
    chosen = {method: with_gaps if method == "gibbs_imputed" else scenarios for method in methods}
    if not any(chosen.values()):
        raise InputError('Config, `simulation`: gibbs_imputed runs only on the scenario "missing". Add that.')
    return {method: names for method, names in chosen.items() if names}
