from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

class Groups:
    def __init__(self, outlines: NDArray[np.float32], reach: float, height: float) -> None: ...
    def __iter__(self) -> Iterator[list[int]]: ...
