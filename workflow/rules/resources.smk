# A rule's `resources`. Each request doubles with each retry.
from nexon.workflow import sizing


def requests(cost_of_job):
    return {
        "mem_mb": lambda wildcards, input, attempt: cost_of_job(wildcards, input).mem_mb(attempt),
        "runtime": lambda wildcards, input, attempt: cost_of_job(wildcards, input).runtime(attempt),
    }


def sized_by_cohort(estimate):
    """`estimate` is a function of nexon.workflow.sizing, which takes the cohort's size and settings."""

    def cost_for(name):
        size = sizing.cohort_size(str(rules.prepare.output.cohort).format(cohort=name))
        return estimate(size, COHORTS[name])

    def cost(wildcards, input):
        # A job without a cohort of its own works on them all.
        names = [wildcards.cohort] if wildcards.get("cohort") else COHORTS
        return sizing.Cost(*map(sum, zip(*map(cost_for, names))))

    return requests(cost)


def sized_by_input():
    return requests(lambda wildcards, input: sizing.reading(input))


def sized(cost=sizing.Cost()):
    """For a job whose cost does not depend on the data."""
    return requests(lambda wildcards, input: cost)
