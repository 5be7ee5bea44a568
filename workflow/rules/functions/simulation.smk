from nexon.simulation.plan import BUILT_IN, SLOW, plan

SIMULATION = CONFIG["simulation"]
try:
    SIMULATION_PLAN = plan(SIMULATION)
except InputError as error:
    sys.exit(f"ERROR {error}")

RUNTIME = SIMULATION["runtime"]
SIMULATION_SEEDS = range(SIMULATION["seed"], SIMULATION["seed"] + SIMULATION["replicates"])
SIMULATION_RUNS = [
    (scenario, method)
    for scenario in SIMULATION["scenarios"]
    for method, scenarios in SIMULATION_PLAN.items()
    if scenario in scenarios
]
BETA_METHODS = [method for scenario, method in SIMULATION_RUNS if scenario == "paper_p20"]


def simulation_cost(method):
    cost = sizing.simulation(SIMULATION)
    if method not in SLOW:
        return cost
    seconds = 10 * SIMULATION["levels"] * max(SIMULATION["features"] / 100, 0.5) ** 3
    return sizing.Cost(cost.bytes, len(SIMULATION_PLAN[method]) * seconds)


def run_time_cost():
    """The sizes grow, so all of them together take little more than the last."""
    largest = SIMULATION | {key: max(RUNTIME[key]) for key in ("features", "levels")}
    return sizing.Cost(sizing.simulation(largest).bytes, RUNTIME["limit"])


def simulated_data(scenario, seed="{seed}"):
    return f"<results>/simulation/data/{scenario}/{seed}.tsv"


def simulated_truth(scenario, seed="{seed}"):
    return f"<results>/simulation/truth/{scenario}/{seed}.npz"


def simulated_edges(scenario, method, seed="{seed}"):
    return f"<results>/simulation/edges/{method}/{scenario}/{seed}.tsv"


def simulation_figure(name):
    return [f"<results>/simulation/figures/{name}.{suffix}" for suffix in ("pdf", "png")]
