def batches(kind, first):
    """The batch files that hold a cohort's replicates, numbered from `first`.

    Each batch is full, even the last, so raising the count reuses them all.
    """

    def files(wildcards):
        asked = COHORTS[wildcards.cohort]["robustness"]
        starts = range(first, asked[kind] + 1, asked["batch_size"])
        folder = f"<results>/{wildcards.cohort}/work/{kind}"
        return [f"{folder}/{start}-{start + asked['batch_size'] - 1}.npz" for start in starts]

    return files


def replicate_settings(wildcards):
    """A replicate is tuned and fitted in one job, and has a seed of its own."""
    settings = fit_settings(wildcards)
    settings["model"].pop("seed", None)
    if uses_sampler(wildcards.cohort):
        return settings
    tuning = tuning_settings(wildcards)
    return tuning | {"model": tuning["model"] | settings["model"]}


def blind_spikes_input(wildcards):
    cohort = COHORTS[wildcards.cohort]
    tuned = not uses_sampler(wildcards.cohort) and cohort["model"]["spike"] is None
    shared = tuned and cohort["robustness"]["procedure"] == "quick"
    return f"<results>/{wildcards.cohort}/work/blind_spikes.npz" if shared else []
