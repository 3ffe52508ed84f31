"""Memory analysis made practical: refit each member, judge it, and accept the best first."""

import numpy as np

from circledetect.analysis._claim import accept, discounts
from circledetect.analysis._survey import survey
from circledetect.analysis.company import company_bonus
from circledetect.analysis.verdict import Rims, evidence
from circledetect.circles import Circle, Circles
from circledetect.edges.vector import Edges
from circledetect.search.memory import Memory
from circledetect.settings import Radii

# A member with less fitness than this has too little rim to pass, even after refitting.
MIN_FITNESS = 0.25
# Rims down to this much evidence are measured, as company for the others and for them.
TENTATIVE = -3.5
THRESHOLD = 0.5
# Among clear rims, a finer level's measures better, and is worth this much less evidence.
CLEAR = 4.0
LEVEL_COST = 1.0
BEYOND_CLEAR = 0.1

_R, _SCORE, _COVERAGE = map(Circle._fields.index, ("r", "score", "coverage"))


def surveyed_rims(edges: Edges, memory: Memory) -> np.ndarray:
    """Rows of the fields of Rims."""
    members = memory.circles[memory.values >= MIN_FITNESS]
    # Coarse members go first: following them down spares refitting their finer copies.
    return survey(edges.view, members[np.argsort(-members[:, 3], kind="stable")])


def validated_circles(edges: Edges, memory: Memory, radii: Radii) -> Circles:
    table = surveyed_rims(edges, memory)
    if len(table) == 0:
        return Circles()
    rims = Rims(*np.ascontiguousarray(table.T))
    odds = evidence(rims, edges.levels)
    merit = np.minimum(odds, CLEAR) + BEYOND_CLEAR * odds - LEVEL_COST * rims.level
    order = np.flatnonzero(odds > TENTATIVE)
    order = order[np.argsort(-merit[order], kind="stable")]
    rows = accept(edges.view, table[order], odds[order])
    rows[:, _SCORE] -= discounts(rows)
    rows = rows[rows[:, _SCORE] > TENTATIVE]
    if len(rows) == 0:
        return Circles()

    odds = rows[:, _SCORE] + company_bonus(rows[:, _R], rows[:, _SCORE])
    rows[:, _SCORE] = rows[:, _COVERAGE] / (1 + np.exp(-odds / 2))
    wanted = (rows[:, _R] >= radii.smallest) & (rows[:, _R] <= radii.largest)
    rows = rows[wanted & (odds > THRESHOLD)]
    return Circles(rows[np.argsort(-rows[:, _SCORE], kind="stable")])
