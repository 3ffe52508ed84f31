import numpy as np
from numpy.typing import NDArray

from circledetect.edges._view import EdgeView

def mark_peaks(
    edges: EdgeView, thresholds: list[tuple[float, float]]
) -> tuple[NDArray[np.uint8], list[int]]: ...
