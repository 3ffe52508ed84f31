"""Optimal one-to-one pairing of labels with detections."""

import itertools

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


def near_pairs(labels: Floats, found: Floats, reach: ArrayLike) -> tuple[Indices, Indices]:
    """The index pairs whose centres are within each label's reach: few, even in a crowd."""
    if not len(labels) or not len(found):
        return np.empty(0, np.intp), np.empty(0, np.intp)
    near = KDTree(found[:, :2]).query_ball_point(labels[:, :2], reach)
    rows = np.repeat(np.arange(len(labels)), [len(indices) for indices in near])
    return rows, np.fromiter(itertools.chain.from_iterable(near), np.intp)


def best_pairs(rows: Indices, columns: Indices, gains: Floats) -> Indices:
    """Choose among the pairs (rows[i], columns[i]), no row or column twice, for the most gain.

    Gains must be positive. Taking the best pair first would give 3 here, not 4:

    >>> best_pairs(np.array([0, 0, 1]), np.array([0, 1, 0]), np.array([3.0, 2, 2])).tolist()
    [1, 2]
    """
    if not len(rows):
        return np.empty(0, np.intp)
    # Groups that share no row or column are solved apart, which keeps each matrix small.
    offset = rows.max() + 1
    size = offset + columns.max() + 1
    graph = coo_array((np.ones(len(rows)), (rows, columns + offset)), shape=(size, size))
    groups = connected_components(graph.tocsr(), directed=False)[1][rows]
    order = np.argsort(groups, kind="stable")
    chosen = []
    for members in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        if len(members) > 1:
            i, j = (np.unique(side[members], return_inverse=True)[1] for side in (rows, columns))
            matrix = np.zeros((i.max() + 1, j.max() + 1))
            matrix[i, j] = gains[members]
            partner = np.full(len(matrix), -1)
            paired, partners = linear_sum_assignment(matrix, maximize=True)
            partner[paired] = partners
            members = members[partner[i] == j]
        chosen.append(members)
    return np.sort(np.concatenate(chosen))


def most_pairs(rows: Indices, columns: Indices, quality: Floats) -> Indices:
    """As many pairs as possible, and of such choices the best. `quality` is from 0 to 1."""
    return best_pairs(rows, columns, len(rows) + quality)
