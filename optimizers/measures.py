"""The papers' measures of how well a set of solutions covers the known optima."""

import numpy as np
from numpy.typing import ArrayLike

from optimizers._neighbours import nearest
from optimizers.space import Array, Rows


def match(optima: Array, solutions: Array) -> tuple[Rows, Array]:
    """For each known optimum, the row of the nearest solution and the distance to it."""
    rows = nearest(optima, solutions)
    return rows, np.linalg.norm(solutions[rows] - optima, axis=1)


def peak_ratio(errors: ArrayLike, accuracy: float) -> float:
    """The share of optima found. ``errors`` is (runs, optima), in distance or in value."""
    return float(np.mean(np.less(errors, accuracy)))


def success_rate(errors: ArrayLike, accuracy: float) -> float:
    """The share of runs that found every optimum. ``errors`` is (runs, optima)."""
    return float(np.mean(np.less(errors, accuracy).all(axis=-1)))


def peak_accuracy(true_values: Array, matched_values: Array) -> float:
    """The summed difference in value between optima and their nearest solutions."""
    return float(abs(true_values - matched_values).sum())


def maximum_peak_ratio(true_values: Array, found_values: Array) -> float:
    """The mean height of the optima found over that of all (CFA paper, equation 9)."""
    return float(found_values.mean() / true_values.mean()) if len(found_values) else 0.0


def distance_curve(optima: Array, evaluated: Array) -> Array:
    """After each evaluation, the summed distance from the optima to the nearest point so far."""
    total = np.zeros(len(evaluated))
    for optimum in optima:
        total += np.minimum.accumulate(np.linalg.norm(evaluated - optimum, axis=1))
    return total
