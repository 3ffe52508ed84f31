from typing import Any

import numpy as np
from numpy.typing import NDArray

def sample_pixels(
    image: NDArray[Any], valid: NDArray[np.uint8] | None, count: int
) -> tuple[NDArray[np.float32], float]: ...
def sample_gradients(
    planes: NDArray[np.float32], valid: NDArray[np.uint8] | None, count: int
) -> NDArray[np.float32]: ...
def clamp_impulses(image: NDArray[Any]) -> NDArray[Any]: ...
