"""Which of the surveyed rims are circles."""

import numpy as np
from numpy.typing import NDArray

from circledetect.edges.vector import Edges


def rank(rims: NDArray[np.float32], edges: Edges) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    _, _, r, a, b, level, _, loose, _, coverage, seen, _, sine, _, _, flat, stray, *_ = rims.T
    share = coverage / np.maximum(seen, 0.3)
    round_enough = np.hypot(a, b) < 0.11 * r
    passed = round_enough & (flat < 0.4) & (share - 2 * stray > np.where(loose, 0.75, 0.45))
    passed &= (r > 8) | (share > 0.85)
    score = (coverage * (1 - sine)).astype(np.float64)
    order = np.flatnonzero(passed)
    order = order[np.argsort((0.1 * level - score)[order], kind="stable")]
    return order, score[order]
