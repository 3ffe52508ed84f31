import numpy as np
from numpy.typing import NDArray

class Accumulator:
    def __init__(self, capacity: int, threshold: int) -> None: ...
    def vote(
        self, circles: NDArray[np.float64]
    ) -> tuple[NDArray[np.intp], NDArray[np.float64]]: ...
