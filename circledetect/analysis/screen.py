"""The first look at the memory: drop what is plainly no rim, and pull the rest towards theirs."""

import numpy as np

from circledetect.analysis.classifier import ODDS, PatchNetwork, Table
from circledetect.edges.vector import Edges
from circledetect.search.memory import Memory

# Chance gives any circle in a textured picture about this much fitness.
LEAST_FITNESS = 0.17
# Log-odds below which a member is dropped, and above which it needs no good fit to the edges.
LEAST_ODDS, TRUSTED_ODDS = -2.5, -0.5
# With this much fitness a member is refitted where it stands, whatever the screen says: a patch is
# too coarse to tell a short, exact arc from any other curve.
ON_EDGE = 0.36
# The kinds of candidate in _refine.pyx, after the one that lies on edges.
PULLED, TRUSTED = 1, 2


def members(edges: Edges, memory: Memory) -> Table:
    """Rows of an outline in the image's pixels, its level and its fitness; coarse ones first.

    Following those down spares refitting their finer copies.
    """
    circles = memory.circles[: np.count_nonzero(memory.values > LEAST_FITNESS)]
    order = np.argsort(-circles[:, 3], kind="stable")
    circles = circles.take(order, axis=0)
    rows = np.zeros((len(circles), 7), np.float32)
    rows[:, :3], rows[:, 5], rows[:, 6] = circles[:, :3], circles[:, 3], memory.values.take(order)
    rows[:, 3 : circles.shape[1] - 1] = circles[:, 4:]
    scale = np.exp2(rows[:, 5:6])
    rows[:, :5] *= scale
    rows[:, :2] += 0.5 * scale - 0.5
    return rows


def screened(edges: Edges, rows: Table, screen: PatchNetwork, ellipses: bool) -> Table:
    """The members to refit, with their kind in the place of their fitness."""
    judged, pulled = screen(edges, rows[:, :5], rows[:, 6:])
    odds, free = judged[:, ODDS], 5 if ellipses else 3
    trusted = odds > TRUSTED_ODDS
    both = np.concatenate([rows, rows])
    on_edge, moved = both[: len(rows)], both[len(rows) :]
    on_edge[:, 6], moved[:, 6], moved[:, :free] = 0, PULLED + trusted, pulled[:, :free]
    minor = moved[:, 2] - np.hypot(moved[:, 3], moved[:, 4])
    kept = (rows[:, 6] > ON_EDGE) | trusted, (odds > LEAST_ODDS) & (minor > 1)
    return both.compress(np.concatenate(kept), axis=0)
