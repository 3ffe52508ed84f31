from typing import Any

import numpy as np
from numpy.typing import NDArray

def smooth(planes: NDArray[Any], out: NDArray[np.float32]) -> None: ...
def split_colour(pixels: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.float32]]: ...
