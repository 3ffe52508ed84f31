"""Optimal one-to-one pairing of labels with detections."""

import itertools

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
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
    height, width = rows.max() + 1, columns.max() + 1
    # The solver pairs every row, so each has a spare column of its own that gains nothing. It
    # takes no weight of zero, so all weights are raised by one.
    spare = np.arange(height)
    places = np.r_[rows, spare].astype(np.int32), np.r_[columns, width + spare].astype(np.int32)
    graph = csr_matrix((1 + np.r_[gains, np.zeros(height)], places))
    paired, partners = min_weight_full_bipartite_matching(graph, maximize=True)
    return np.flatnonzero(partners[np.argsort(paired)][rows] == columns)


def most_pairs(rows: Indices, columns: Indices, quality: Floats) -> Indices:
    """As many pairs as possible, and of such choices the best. `quality` is from 0 to 1."""
    return best_pairs(rows, columns, len(rows) + quality)
