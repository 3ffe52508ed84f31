import numpy as np
from numpy.typing import NDArray

from circledetect.edges._view import EdgeView

def steady_arcs(edges: EdgeView) -> NDArray[np.intc]: ...
def convex_arcs(edges: EdgeView) -> NDArray[np.intc]: ...
