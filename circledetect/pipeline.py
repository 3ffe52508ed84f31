"""The stages in order: picture -> edges -> landscape -> search -> memory analysis -> circles."""

from dataclasses import dataclass

import numpy as np

from circledetect.circles import Circles
from circledetect.edges.vector import Edges
from circledetect.image import Picture
from circledetect.presets import PRESETS
from circledetect.search.cab import search_cab
from circledetect.search.memory import Memory
from circledetect.settings import Radii, Tuning
from optimizers.space import Array

__all__ = ["METHODS", "PRESETS", "Trace", "Tuning", "check", "run"]

METHODS = {"cab": search_cab}
_SEARCH_SETTINGS = frozenset(
    {"population", "memory", "history_probability", "random_probability", "iterations"}
)
_UNTUNED = Tuning()


@dataclass(frozen=True)
class Trace:
    """The circles, and what the stages before them held."""

    circles: Circles
    _edges: Edges
    _memory: Memory

    @property
    def evaluations(self) -> int:
        return self._memory.evaluations

    @property
    def convergence(self) -> list[tuple[int, float, float]]:
        """After each generation: evaluations, and the memory's best and mean fitness."""
        steps = self._memory.history
        return [(count, float(v.max()), float(v.mean())) for count, v in steps if len(v)]

    def edge_points(self) -> Array:
        """(x, y) of the edges at the two finest levels; colour edges start at the second."""
        return self._edges.positions()[self._edges.points["level"] <= 1]

    def memory(self) -> Array:
        """Rows of x, y, r and fitness of the final memory's members that are circles at all."""
        rows = np.column_stack([self._memory.in_image(self._edges), self._memory.values])
        return rows[self._memory.values > 0]


def check(method: str, preset: str, tuning: Tuning = _UNTUNED) -> None:
    """Raise ValueError or TypeError unless the three go together."""
    for kind, name, known in (("method", method, METHODS), ("preset", preset, PRESETS)):
        if not isinstance(name, str):
            raise TypeError(f"{kind} must be a string, got {name!r}")
        if name not in known:
            raise ValueError(f"{kind} must be one of {', '.join(known)}; got {name!r}")
    tuning.validate()
    for name in sorted(tuning.given().keys() - _SEARCH_SETTINGS - PRESETS[preset].settings):
        raise ValueError(f"{name} does not apply to method {method} with preset {preset}")


def run(
    picture: Picture,
    *,
    method: str = "cab",
    preset: str = "auto",
    min_radius: float | None = None,
    max_radius: float | None = None,
    seed: int = 0,
    tuning: Tuning = _UNTUNED,
) -> Trace:
    check(method, preset, tuning)
    stages = PRESETS[preset]
    usual = stages.radii(*picture.pixels.shape[:2])
    radii = Radii(
        usual.smallest if min_radius is None else min_radius,
        usual.largest if max_radius is None else max_radius,
    )
    edges = stages.edges(picture, tuning)
    landscape = stages.landscape(edges, radii)
    memory = Memory()
    if not landscape.empty:
        plan = stages.plan(landscape).tuned(tuning)
        memory = METHODS[method](landscape, plan, np.random.default_rng(seed))
    return Trace(stages.analyse(edges, memory, radii, tuning), edges, memory)
