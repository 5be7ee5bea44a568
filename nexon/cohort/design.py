"""A cohort's settings as typed values: its files, samples and levels, and how its features are prepared."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from nexon.cohort.identifiers import PRIMARY
from nexon.cohort.levels import Value, spell
from nexon.errors import InputError
from nexon.files import PathLike
from nexon.formats.sheet import Format
from nexon.limits import count_levels


@dataclass(frozen=True)
class Source:
    path: PathLike
    format: Format


@dataclass(frozen=True)
class Preparation:
    """The config's `prepare` section."""

    normalise: str = "zscore"
    max_missing: float = 0.2
    max_sample_missing: float = 0.5
    impute: str = "median"
    log: bool | None = None  #: None leaves it to the kind of file
    pseudocount: float | None = None
    top_variable: int | None = None
    confounders: Sequence[str] | Mapping[str, str] = ()
    centre_samples: bool | None = None
    average_by: str | None = None
    max_missing_tested: float | None = None


@dataclass(frozen=True)
class Design:
    name: str
    expression: Source
    samples: Source
    covariate: str
    #: each level's name and the values that it takes, or None for its name and sub-stages
    levels: Sequence[tuple[Value, Sequence[Value] | None]] = ()
    cuts: Sequence[float] | None = None
    quantiles: int | Sequence[float] | None = None
    covariate_values: Sequence[float] | None = None
    sample_types: Sequence[str] | None = PRIMARY  #: TCGA's codes; None takes all
    subset: Mapping[str, Sequence[Value]] = field(default_factory=dict)
    genes: Source | None = None
    feature_names: str = "auto"
    keep_order: bool = False
    prepare: Preparation = field(default_factory=Preparation)
    rescale_covariate: bool = False
    exclude_samples: Sequence[str] = ()
    exclude_features: Sequence[str] = ()
    not_missing: Sequence[str] = ()  #: values of the sample table that are real, though spelt as missing
    exact_values: bool = False

    @property
    def where(self) -> str:
        return f'Config, cohort "{self.name}"'

    @property
    def level_count(self) -> int:
        return count_levels(vars(self))

    def __post_init__(self) -> None:
        for key in ("cuts", "quantiles", "covariate_values"):
            numbers = getattr(self, key)
            if isinstance(numbers, Sequence) and any(low >= high for low, high in pairwise(numbers)):
                raise InputError(
                    f"{self.where}, `{key}`: the numbers do not rise. List them from low to high."
                )
        count = self.level_count
        for key in ("levels", "covariate_values"):
            if (given := getattr(self, key)) and len(given) != count:
                raise InputError(
                    f"{self.where}, `{key}`: there are {len(given)} for {count} levels. Give one for each."
                )
        names = [spell(name) for name, _ in self.levels]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f'{self.where}, `levels`: "{repeated[0]}" is there twice. Name each level once.')
        if (self.cuts or self.quantiles) and any(values is not None for _, values in self.levels):
            raise InputError(
                f"{self.where}, `levels`: with `cuts` or `quantiles`, this is only a list of names."
            )


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def read_design(settings: Mapping[str, Any], paths: Mapping[str, PathLike]) -> Design:
    """The design of a cohort whose files are at `paths`. Without `samples`, one file is both tables."""

    def source(role: str, like: str | None = None) -> Source:
        key = f"{role}_format"
        inherited = settings.get(f"{like}_format", {})
        return Source(paths[like or role], Format(key, **(inherited | settings.get(key, {}))))

    levels = settings.get("levels", [])
    types = settings.get("sample_types", "primary")
    values = settings.get("covariate_values")
    return Design(
        name=settings["name"],
        expression=source("expression"),
        samples=source("samples", None if "samples" in paths else "expression"),
        covariate=spell(settings["covariate"]),
        levels=[(name, _as_list(levels[name]) if isinstance(levels, Mapping) else None) for name in levels],
        cuts=settings.get("cuts"),
        quantiles=settings.get("quantiles"),
        covariate_values=None if values == "rescaled" else values,
        sample_types=None
        if types == "all"
        else PRIMARY
        if types == "primary"
        else [f"{int(code):02}" for code in types],
        subset={spell(column): _as_list(values) for column, values in settings.get("subset", {}).items()},
        genes=source("genes") if "genes" in paths else None,
        feature_names=settings.get("feature_names", "auto"),
        keep_order=settings.get("paper", False),
        prepare=Preparation(**settings.get("prepare", {})),
        rescale_covariate=values == "rescaled",
        exclude_samples=[spell(name) for name in settings.get("exclude_samples", [])],
        exclude_features=[spell(name) for name in settings.get("exclude_features", [])],
        not_missing=[spell(value) for value in settings.get("not_missing", [])],
        exact_values=settings.get("exact_values", False),
    )
