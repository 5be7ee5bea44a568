include: "functions/simulation.smk"


rule simulation:
    """Run the simulation study."""
    input:
        "<results>/simulation/summary.tsv",
        simulation_figure("scenarios"),
    localrule: True


rule simulation_data:
    """Draw one replicate of every scenario."""
    output:
        data=[simulated_data(scenario) for scenario in SIMULATION["scenarios"]],
        truth=[simulated_truth(scenario) for scenario in SIMULATION["scenarios"]],
    log:
        "<logs>/simulation/data/{seed}.log",
    resources:
        **sized(),
    params:
        **{key: SIMULATION[key] for key in ("scenarios", "features", "samples", "levels")},
    script:
        "../../scripts/simulation/simulation_data.py"


# A job takes all the scenarios of a replicate, because starting Python costs more than most fits.
for simulation_method in (name for name in SIMULATION_PLAN if name in BUILT_IN):

    rule:
        """Tune and fit one built-in method on one replicate."""
        name:
            f"simulation_{simulation_method}"
        input:
            [simulated_data(scenario) for scenario in SIMULATION_PLAN[simulation_method]],
        output:
            [simulated_edges(scenario, simulation_method) for scenario in SIMULATION_PLAN[simulation_method]],
        log:
            f"<logs>/simulation/{simulation_method}/{{seed}}.log",
        resources:
            **sized(simulation_cost(simulation_method)),
        params:
            method=simulation_method,
        script:
            "../../scripts/simulation/simulation_fit.py"


rule simulation_score:
    """Score every method's edge tables for one replicate."""
    input:
        edges=[simulated_edges(*run) for run in SIMULATION_RUNS],
        truth=[simulated_truth(scenario) for scenario, _ in SIMULATION_RUNS],
    output:
        scores="<results>/simulation/work/{seed}.scores.tsv",
        bins="<results>/simulation/work/{seed}.bins.tsv",
    log:
        "<logs>/simulation/score/{seed}.log",
    resources:
        **sized(),
    params:
        runs=SIMULATION_RUNS,
    script:
        "../../scripts/simulation/simulation_score.py"


rule simulation_tables:
    """Pool the replicates, and set the results beside the paper's."""
    input:
        scores=collect(rules.simulation_score.output.scores, seed=SIMULATION_SEEDS),
        bins=collect(rules.simulation_score.output.bins, seed=SIMULATION_SEEDS),
    output:
        scores="<results>/simulation/scores.tsv",
        summary="<results>/simulation/summary.tsv",
        accuracy="<results>/simulation/accuracy.tsv",
        claims="<results>/simulation/claims.tsv",
        table1="<results>/simulation/table1.tsv",
        comparison="<results>/simulation/comparison.tsv",
        calibration="<results>/simulation/calibration.tsv",
    log:
        "<logs>/simulation/tables.log",
    resources:
        **sized(),
    script:
        "../../scripts/simulation/simulation_tables.py"


rule simulation_figures:
    """Draw the study's figures. That of β shows the first replicate."""
    input:
        summary="<results>/simulation/summary.tsv",
        calibration="<results>/simulation/calibration.tsv",
        truth=[simulated_truth("paper_p20", SIMULATION["seed"])] if BETA_METHODS else [],
        edges=[simulated_edges("paper_p20", method, SIMULATION["seed"]) for method in BETA_METHODS],
    output:
        scenarios=simulation_figure("scenarios"),
        comparison=simulation_figure("comparison"),
        calibration=simulation_figure("calibration"),
        beta=simulation_figure("beta_recovery"),
    log:
        "<logs>/simulation/figures.log",
    resources:
        **sized(),
    params:
        methods=BETA_METHODS,
    script:
        "../../scripts/simulation/simulation_figures.py"


rule run_time:
    """Time one method at one number of levels, from the fewest features to the most."""
    output:
        "<results>/simulation/work/runtime/{method,[a-z_]+}-{levels,[0-9]+}.tsv",
    log:
        "<logs>/simulation/runtime/{method}-{levels}.log",
    resources:
        **sized(run_time_cost()),
    params:
        **{key: RUNTIME[key] for key in ("features", "limit")},
        **{key: SIMULATION[key] for key in ("samples", "seed")},
        sweeps=lambda wildcards: RUNTIME["mghs_sweeps"] if wildcards.method == "mghs" else 0,
    script:
        "../../scripts/simulation/run_time.py"


rule run_times:
    """Run the run-time study: gather and draw the times, and judge what the paper says of them."""
    input:
        collect(rules.run_time.output, method=RUNTIME["methods"], levels=sorted(RUNTIME["levels"])),
    output:
        table="<results>/simulation/runtime.tsv",
        claims="<results>/simulation/runtime_claims.tsv",
        figure=simulation_figure("runtime"),
    log:
        "<logs>/simulation/runtime.log",
    resources:
        **sized(),
    script:
        "../../scripts/simulation/run_times.py"


for simulation_rules in SIMULATION["rules"]:
    if not Path(simulation_rules).is_file():
        sys.exit(
            f"ERROR Config, `simulation.rules`: {Path(simulation_rules).resolve()} does not exist. Correct the path."
        )

    include: str(Path(simulation_rules).resolve())
