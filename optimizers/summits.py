"""Tell optima from points on a slope, using evaluations that were already made."""

import numpy as np

from optimizers.space import Array, Rows

# The higher points that a walk looks at: the nearest few, then ever more sparsely.
LOOKOUTS = 24


def _step_up(axes: Array, values: Array, row: int, radius: float) -> int | None:
    """A higher point within ``radius``, or one with no sign of a valley on the way to it."""
    higher = np.flatnonzero(values > values[row])
    if len(higher) == 0:
        return None
    offsets = axes - axes[:, row, None]
    distances = np.einsum("ap,ap->p", offsets, offsets)
    if len(close := higher[distances[higher] <= radius**2]):
        return int(close[values[close].argmax()])
    ranks = np.unique(np.geomspace(1, len(higher), LOOKOUTS).astype(np.intp)) - 1
    lower = np.flatnonzero(values < values[row])
    lower_offsets, lower_distances = offsets[:, lower], distances[lower]
    for goal in higher[distances[higher].argsort()[ranks]]:
        # The sign of a valley is a lower point in the ball whose diameter is the way.
        if not (lower_distances < offsets[:, goal] @ lower_offsets).any():
            return int(goal)
    return None


def climb(places: Array, values: Array, starts: Rows, radius: float) -> Rows:
    """The rows where uphill walks from ``starts`` end."""
    axes = np.ascontiguousarray(places.T)
    visited: set[int] = set()
    summits = []
    for row in starts.tolist():
        while row not in visited:
            visited.add(row)
            higher = _step_up(axes, values, row, radius)
            if higher is None:
                summits.append(row)
            else:
                row = higher
    return np.array(summits, dtype=np.intp)
