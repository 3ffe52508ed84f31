"""Tell optima from points on a slope, using evaluations that were already made."""

import numpy as np

from optimizers.space import Array, Rows

# On a slope about half of the neighbours are higher, so a point that beats this many, and a few
# more for each axis, is very unlikely to be on one.
NEIGHBOURS = 8
NEIGHBOURS_PER_AXIS = 4


def climb(places: Array, values: Array, starts: Rows, radius: float) -> Rows:
    """The rows where walks from ``starts`` end, if each step goes to the best neighbour.

    The neighbours of a point are its few nearest ones, and all within ``radius``.
    """
    farthest = min(NEIGHBOURS + NEIGHBOURS_PER_AXIS * places.shape[1], len(places) - 1)
    axes = np.ascontiguousarray(places.T)
    visited: set[int] = set()
    summits = []
    for row in starts.tolist():
        while row not in visited:
            visited.add(row)
            distances = ((axes - axes[:, row, None]) ** 2).sum(axis=0)
            reach = max(np.partition(distances, farthest)[farthest], radius**2)
            near = np.flatnonzero(distances <= reach)
            if len(near) and values[near].max() > values[row]:
                row = int(near[values[near].argmax()])
            else:
                summits.append(row)
    return np.array(summits, dtype=np.intp)
