from nexon.simulation.plan import BUILT_IN, plan

SIMULATION = CONFIG["simulation"]
try:
    SIMULATION_PLAN = plan(SIMULATION)
except InputError as error:
    sys.exit(f"ERROR {error}")

SIMULATION_SEEDS = range(SIMULATION["seed"], SIMULATION["seed"] + SIMULATION["replicates"])
SIMULATION_RUNS = [
    (scenario, method)
    for scenario in SIMULATION["scenarios"]
    for method, scenarios in SIMULATION_PLAN.items()
    if scenario in scenarios
]
BETA_METHODS = [method for scenario, method in SIMULATION_RUNS if scenario == "paper_p20"]


def simulated_data(scenario, seed="{seed}"):
    return f"<results>/simulation/data/{scenario}/{seed}.tsv"


def simulated_truth(scenario, seed="{seed}"):
    return f"<results>/simulation/truth/{scenario}/{seed}.npz"


def simulated_edges(scenario, method, seed="{seed}"):
    return f"<results>/simulation/edges/{method}/{scenario}/{seed}.tsv"


def simulation_figure(name):
    return [f"<results>/simulation/figures/{name}.{suffix}" for suffix in ("pdf", "png")]
