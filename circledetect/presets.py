"""A preset chooses how each stage of the one pipeline is done."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from circledetect.analysis.distinct import distinct_circles
from circledetect.analysis.validated import validated_circles
from circledetect.circles import Circles
from circledetect.edges.adaptive import adaptive_edges
from circledetect.edges.plain import plain_edges
from circledetect.edges.vector import Edges
from circledetect.fitness import FacingLandscape, Landscape, MidpointLandscape
from circledetect.image import Picture
from circledetect.search.cab import FIXED_PLAN, Plan, growing_plan
from circledetect.search.memory import Memory
from circledetect.settings import Radii, Tuning


@dataclass(frozen=True)
class Preset:
    radii: Callable[[int, int], Radii]
    """The default range, from the picture's height and width."""
    edges: Callable[[Picture, Tuning], Edges]
    landscape: Callable[[Edges, Radii], Landscape]
    plan: Callable[[Any], Plan]
    """The size of a search over that landscape."""
    analyse: Callable[[Edges, Memory, Radii, Tuning], Circles]
    settings: frozenset[str] = frozenset()
    """The fields of Tuning that the stages other than the search read."""


PRESETS = {
    "auto": Preset(
        # Smoothing leaves no shape to a disc much under 3 px; a quarter of a rim can fit in the
        # frame until the radius passes the longer side.
        radii=lambda height, width: Radii(2.5, max(height, width)),
        edges=lambda picture, tuning: adaptive_edges(picture),
        landscape=FacingLandscape,
        plan=growing_plan,
        analyse=lambda edges, memory, radii, tuning: validated_circles(edges, memory, radii),
    ),
    "paper": Preset(
        # Under 10 px, a midpoint circle is so short that any corner or speck fills much of it.
        radii=lambda height, width: Radii(10, min(height, width) / 2),
        edges=lambda picture, tuning: plain_edges(picture, tuning.canny_low, tuning.canny_high),
        landscape=MidpointLandscape,
        plan=lambda landscape: FIXED_PLAN,
        analyse=lambda edges, memory, radii, tuning: distinct_circles(
            memory, radii, tuning.sensitivity
        ),
        settings=frozenset({"sensitivity", "canny_low", "canny_high"}),
    ),
}
