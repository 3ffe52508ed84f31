"""Memory analysis made practical: refit each member, judge it, and accept the best first."""

import numpy as np

from circledetect.analysis._claim import accept
from circledetect.analysis._survey import survey
from circledetect.analysis.verdict import rank
from circledetect.circles import Circles
from circledetect.edges.vector import Edges
from circledetect.search.memory import Memory
from circledetect.settings import Radii

# A member with less fitness than this has too little rim to pass, even after refitting.
MIN_FITNESS = 0.2


def validated_circles(edges: Edges, memory: Memory, radii: Radii) -> Circles:
    members = memory.circles[memory.values >= MIN_FITNESS]
    # Coarse members go first: following them down spares refitting their finer copies.
    rims = survey(edges.view, members[np.argsort(-members[:, 3], kind="stable")])
    order, scores = rank(rims, edges)
    rows = accept(edges.view, rims[order], scores)
    rows = rows[(rows[:, 2] >= radii.smallest) & (rows[:, 2] <= radii.largest)]
    return Circles(rows[np.argsort(-rows[:, 3], kind="stable")])
