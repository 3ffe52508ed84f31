"""Checks of settings and objective values, with errors that name the cause."""

import math

import numpy as np
from numpy.typing import ArrayLike

from optimizers.space import Array


def count(name: str, value: int, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, (int, np.integer)):
        raise TypeError(f"{name} must be an integer, got {value!r}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, got {value}")
    return int(value)


def amount(name: str, value: float, most: float = math.inf) -> float:
    """A finite number from 0 to ``most``."""
    if not isinstance(value, (int, float, np.integer, np.floating)):
        raise TypeError(f"{name} must be a number, got {value!r}")
    if not (0 <= value <= most and math.isfinite(value)):
        expected = "finite and not negative" if most == math.inf else f"from 0 to {most:g}"
        raise ValueError(f"{name} must be {expected}, got {value}")
    return float(value)


def share(name: str, value: float) -> float:
    return amount(name, value, 1)


def objective_values(values: ArrayLike, expected: int) -> Array:
    array = np.asarray(values)
    if array.shape != (expected,):
        raise ValueError(
            f"expected one objective value per position, shape ({expected},), "
            f"got shape {array.shape}"
        )
    if array.dtype.kind not in "biuf":
        raise TypeError(f"objective values must be real numbers, got {array.dtype}")
    return array.astype(np.float64, copy=False)
