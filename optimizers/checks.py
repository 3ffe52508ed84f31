"""Checks of arguments and objective values, with errors that name the cause."""

import math
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from optimizers.space import Array

# The built-in types come first, because testing for an abstract one is slow.
_WHOLE, _REAL = (int, Integral), (float, int, Real)


def whole(name: str, value: object, low: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, _WHOLE):
        raise TypeError(f"{name} must be a whole number, got {value!r}")
    if int(value) < low:
        raise ValueError(f"{name} must be at least {low}, got {value}")
    return int(value)


def real(name: str, value: object, low: float = 0, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, _REAL):
        raise TypeError(f"{name} must be a number, got {value!r}")
    if not (math.isfinite(value) and low <= float(value) <= high):
        span = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise ValueError(f"{name} must be a finite number {span}, got {value}")
    return float(value)


def share(name: str, value: object) -> float:
    return real(name, value, 0, 1)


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
