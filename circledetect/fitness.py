"""A landscape joins the encoding to a fitness: all that a search knows of the picture."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from circledetect._encoding import decode
from circledetect._fitness import facing_fitness, midpoint_fitness
from circledetect.edges.plain import edges_from_mask
from circledetect.edges.vector import Edges
from circledetect.encoding import ArcSpace, index_space, promising_arcs
from circledetect.settings import Radii
from optimizers.space import Array, Space

# Erasing a circle takes the edges within this many pixels of it, which covers a thin stroke.
ERASE_REACH = 2.5
# The least radius at the second level and at later ones, in their own pixels.
MIN_COARSE_RADII = (2.5, 5.0)
# Three points give a radius only roughly, so the search looks this much beyond the range asked.
RADIUS_SLACK = 1.25


class Landscape(ABC):
    """Candidates are rows of three indices; circles are rows of x, y, r in a level, and level."""

    edges: Edges
    radii: Radii
    space: Space

    @property
    @abstractmethod
    def empty(self) -> bool:
        """Whether there is no candidate to draw."""

    @abstractmethod
    def fitness(self, triples: Array) -> Array:
        """From 0 to 1."""

    @abstractmethod
    def without(self, circle: Array) -> "Landscape":
        """What is left when the edges along one (x, y, r), in image pixels, are erased."""

    def decode(self, triples: Array) -> Array:
        return decode(self.edges.view, triples)

    def _along(self, circle: Array) -> NDArray[np.bool_]:
        scale = self.edges.levels["scale"][self.edges.points["level"]]
        offset = np.hypot(*(self.edges.positions() - circle[:2]).T) - circle[2]
        return np.asarray(np.abs(offset) <= ERASE_REACH * scale)


class MidpointLandscape(Landscape):
    """As published: any three edge pixels, scored by the midpoint circle's pixels on edges."""

    def __init__(self, edges: Edges, radii: Radii) -> None:
        self.edges, self.radii, self.space = edges, radii, index_space(edges)

    @property
    def empty(self) -> bool:
        return len(self.edges.points) < 3

    def fitness(self, triples: Array) -> Array:
        return midpoint_fitness(self.edges.view, self.decode(triples), *self.radii)

    def without(self, circle: Array) -> "MidpointLandscape":
        on_edge = self.edges.lookup > 0
        on_edge[on_edge] = ~self._along(circle)
        shape = self.edges.levels["height"][0], self.edges.levels["width"][0]
        return MidpointLandscape(edges_from_mask(on_edge.reshape(shape)), self.radii)


class FacingLandscape(Landscape):
    """Triples from arcs, scored by the perimeter's edges that face the centre."""

    space: ArcSpace

    def __init__(self, edges: Edges, radii: Radii, arcs: NDArray[np.intc] | None = None) -> None:
        self.edges, self.radii = edges, radii
        searched = np.array([radii.smallest / RADIUS_SLACK - 1, radii.largest * RADIUS_SLACK + 2])
        self._level_radii = searched / edges.levels["scale"][:, None]
        for level, least in enumerate(MIN_COARSE_RADII, start=1):
            self._level_radii[level:, 0] = np.maximum(self._level_radii[level:, 0], least)
        arcs = promising_arcs(edges) if arcs is None else arcs
        self.space = ArcSpace(edges, arcs)

    @property
    def empty(self) -> bool:
        return len(self.space.arcs) == 0

    def fitness(self, triples: Array) -> Array:
        return facing_fitness(self.edges.view, triples, self._level_radii)

    def without(self, circle: Array) -> "FacingLandscape":
        erased, points, arcs = self._along(circle), self.edges.points.copy(), self.space.arcs
        points["nx"][erased] = points["ny"][erased] = 0
        kept = arcs[~erased[arcs.sum(axis=1) // 2]]
        return FacingLandscape(replace(self.edges, points=points), self.radii, kept)
