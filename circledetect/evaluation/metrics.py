"""How well one run's circles match one image's labels. Both are (N, 3): x, y, r."""

from typing import NamedTuple

import numpy as np

from circledetect.evaluation.pairing import Floats, Indices, best_pairs, most_pairs, near_pairs

# The paper's weights in Es, for each pixel of error.
CENTRE_WEIGHT = 0.05
RADIUS_WEIGHT = 0.1
# The paper calls a circle found if its Es is below this. A missed circle is charged the same, so
# that it costs more than any circle that is found.
MISSED = 1.0


class Score(NamedTuple):
    es: Floats
    """For each label; MISSED if no detection is paired with it."""
    all_found: bool
    """Whether each label can be given a detection of its own with Es below 1: DR counts these."""
    hits: Indices
    """(K, 2): the index of a label, and of the detection that overlaps it enough."""

    @property
    def me(self) -> float:
        return float(self.es.mean()) if len(self.es) else np.nan


def error_score(labels: Floats, found: Floats) -> Floats:
    """The paper's Es, row by row.

    >>> error_score(np.array([[50.0, 50, 20]]), np.array([[52.0, 46, 22]])).round(6).tolist()
    [0.5]
    """
    dx, dy, dr = np.abs(labels - found).T
    return np.asarray(CENTRE_WEIGHT * (dx + dy) + RADIUS_WEIGHT * dr)


def disc_iou(labels: Floats, found: Floats) -> Floats:
    """The area that two discs share over the area that they cover, row by row.

    >>> disc_iou(np.array([[5.0, 5, 10]]), np.array([[5.0, 5, 5]])).round(6).tolist()
    [0.25]
    """
    apart = np.hypot(*(labels - found)[:, :2].T)
    r, s = labels[:, 2], found[:, 2]
    # By Heron's formula, twice the area of the triangle of both centres and a crossing point.
    kite = np.sqrt(np.maximum(((r + s) ** 2 - apart**2) * (apart**2 - (r - s) ** 2), 0)) / 2
    sectors = r * r * np.arctan2(2 * kite, apart**2 + r * r - s * s)
    sectors += s * s * np.arctan2(2 * kite, apart**2 + s * s - r * r)
    shared = np.where(apart <= np.abs(r - s), np.pi * np.minimum(r, s) ** 2, sectors - kite)
    return np.asarray(shared / (np.pi * (r * r + s * s) - shared))


def score(labels: Floats, found: Floats, min_iou: float) -> Score:
    """Each measure gets the pairing that is best for it, so no lost detection improves one."""
    rows, columns = near_pairs(labels, found, MISSED / CENTRE_WEIGHT)
    errors = error_score(labels[rows], found[columns])
    close = errors < MISSED
    rows, columns, errors = rows[close], columns[close], errors[close]
    es = np.full(len(labels), MISSED)
    chosen = best_pairs(rows, columns, MISSED - errors)
    es[rows[chosen]] = errors[chosen]
    all_found = len(labels) == len(chosen) or len(labels) == len(
        most_pairs(rows, columns, MISSED - errors)
    )
    return Score(es, all_found, _hits(labels, found, min_iou))


def _hits(labels: Floats, found: Floats, min_iou: float) -> Indices:
    # A disc with enough overlap touches the label, and is at most 1 / sqrt(min_iou) times as wide.
    rows, columns = near_pairs(labels, found, labels[:, 2] * (1 + min_iou**-0.5))
    iou = disc_iou(labels[rows], found[columns])
    enough = iou >= min_iou
    pairs = np.column_stack([rows, columns])[enough]
    return pairs[most_pairs(pairs[:, 0], pairs[:, 1], iou[enough])]
