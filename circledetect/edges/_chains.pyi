import numpy as np
from numpy.typing import NDArray

from circledetect.edges._view import EdgeView

class Chains:
    count: int
    def __init__(self, edges: EdgeView, marks: NDArray[np.uint8], rooms: list[int]) -> None: ...
    def place(self, points: NDArray[np.void], lookup: NDArray[np.intc]) -> None: ...
