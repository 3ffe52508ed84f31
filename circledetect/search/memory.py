"""What a search hands to memory analysis."""

from dataclasses import dataclass, field

import numpy as np

from circledetect.edges.vector import Edges
from optimizers.space import Array


@dataclass(frozen=True)
class Memory:
    circles: Array = field(default_factory=lambda: np.empty((0, 4)))
    """Rows of x, y, r in the pixels of a level, and that level; fittest first."""
    values: Array = field(default_factory=lambda: np.empty(0))
    evaluations: int = 0
    history: list[tuple[int, Array]] = field(default_factory=list)
    """After each generation, the evaluations so far and the fitness of the memory's members."""

    def in_image(self, edges: Edges) -> Array:
        """Rows of x, y, r in the pixels of the full image."""
        scale = edges.levels["scale"][self.circles[:, 3].astype(int), None]
        corner = np.array([0.5, 0.5, 0])
        return np.asarray((self.circles[:, :3] + corner) * scale - corner)
