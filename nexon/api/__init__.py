"""The Python interface, and the checks on what a caller hands to it."""

from nexon.api.fitting import Fit, fit, load

__all__ = ["Fit", "fit", "load"]
