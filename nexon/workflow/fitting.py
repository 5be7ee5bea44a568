"""What the jobs that tune and fit hand to each other."""

import json
from collections.abc import Sequence

from nexon.archive import read_archive, write_archive
from nexon.cohort.cohort import read_cohort
from nexon.files import PathLike
from nexon.model.procedure import Groups
from nexon.model.vbecm.fits import SingleFit
from nexon.model.vbecm.tuning import Trial, Tuning


def read_groups(path: PathLike, gaps: bool = False) -> Groups:
    """From a cohort.npz; with `gaps`, imputed values are missing again."""
    cohort = read_cohort(path)
    return Groups(cohort.groups(gaps), cohort.covariate, list(cohort.levels), cohort.features)


def write_tuning(tuning: Tuning, path: PathLike) -> None:
    write_archive(vars(tuning.fit) | {"spike": tuning.spike, "trials": json.dumps(tuning.trials)}, path)


def read_tunings(paths: Sequence[PathLike]) -> list[Tuning]:
    tunings = []
    for arrays in map(read_archive, paths):
        fit = SingleFit(arrays["precision"], arrays["ppi"], arrays["elbo"], bool(arrays["converged"]))
        trials = [Trial(*row) for row in json.loads(str(arrays["trials"]))]
        tunings.append(Tuning(float(arrays["spike"]), fit, trials))
    return tunings
