"""Memory analysis as published (section 5.3): keep the members that differ enough."""

import numpy as np

from circledetect.circles import Circles
from circledetect.search.memory import Memory
from circledetect.settings import Radii
from optimizers._neighbours import survivors

SENSITIVITY = 2.0
# This project's choice: members below a tenth of the best fitness are no circles.
CUT_OFF = 0.1


def distinct_circles(memory: Memory, radii: Radii, sensitivity: float | None) -> Circles:
    """The fitness is both score and coverage; nothing is refitted, so the rest is unknown."""
    significant = memory.values > CUT_OFF * memory.values.max(initial=0)
    circles, values = memory.circles[significant, :3], memory.values[significant]
    threshold = (radii.largest - radii.smallest) / (sensitivity or SENSITIVITY)
    kept = survivors(circles, max(threshold, 1.0), len(circles))
    return Circles(np.column_stack([circles, values, values])[kept])
