"""What is known of an export beside its numbers: who wrote it, on what scale, and what was left out."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dropped:
    """A decoy, contaminant, reference or control."""

    name: str
    reason: str
    genes: str = ""  #: joined by ";"


@dataclass(frozen=True)
class Origin:
    tool: str
    quantity: str
    linear: bool  #: whether the values are raw intensities, which have yet to be logged
    levelled: bool  #: whether the platform has put the samples on a common level
    notes: tuple[str, ...] = ()  #: the reader's choices, as whole sentences
    dropped_features: tuple[Dropped, ...] = ()
    dropped_samples: tuple[Dropped, ...] = ()
