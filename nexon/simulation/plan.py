"""Which methods run on which scenarios. Snakefiles import this, so it stays free of heavy imports."""

from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

from nexon.errors import InputError, closest
from nexon.peers import METHODS
from nexon.simulation.scenarios import SCENARIOS

OWN = ("ssl", "vbecm", "gibbs", "gibbs_imputed")
RIVALS = tuple(METHODS)

#: Each graphical lasso's module, and the distribution that holds it.
LASSOS = {"fused_glasso": ("gglasso", "gglasso"), "glasso": ("sklearn", "scikit-learn")}

BUILT_IN = (*OWN, *RIVALS, *LASSOS)

#: Each takes longer than all the other methods together, so they run only when they are named.
SLOW = ("ssjgl", "mghs")


def plan(settings: Mapping[str, Any]) -> dict[str, list[str]]:
    """The scenarios of each method, from the config's `simulation` section."""
    absent = [name for name, (module, _) in LASSOS.items() if not find_spec(module)]
    methods = settings["methods"] or [name for name in BUILT_IN if name not in (*SLOW, *absent)]
    for method in methods:
        if method in absent:
            raise InputError(
                f'Config, `simulation.methods`: "{method}" needs a package that is not installed. '
                f"Run `pip install {LASSOS[method][1]}`, or leave the method out."
            )
        if method not in BUILT_IN and not settings["rules"]:
            guess = closest(method, BUILT_IN)
            raise InputError(
                f'Config, `simulation.methods`: there is no method "{method}". '
                + (f'Did you mean "{guess}"? ' if guess else "")
                + "For one of your own, list the file of its rule under `simulation.rules`."
            )
    scenarios = settings["scenarios"]
    chosen = dict.fromkeys(methods, scenarios)
    # Without gaps to impute, gibbs_imputed would only repeat gibbs.
    if "gibbs_imputed" in chosen:
        chosen["gibbs_imputed"] = [name for name in scenarios if SCENARIOS[name].missing]
    if not any(chosen.values()):
        raise InputError('Config, `simulation`: gibbs_imputed runs only on the scenario "missing". Add that.')
    if limited := settings["rival_scenarios"]:
        if stray := [name for name in limited if name not in scenarios]:
            raise InputError(
                f'Config, `simulation.rival_scenarios`: "{stray[0]}" is not among `simulation.scenarios`. '
                "Add it there, or set `rival_scenarios: null` to run the rivals on every scenario."
            )
        chosen |= {method: limited for method in chosen if method in RIVALS}
    return {method: names for method, names in chosen.items() if names}
