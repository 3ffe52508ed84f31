"""A preset chooses how each stage of the one pipeline is done."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from circledetect.analysis.distinct import distinct_circles, erased_circles
from circledetect.analysis.validated import validated_circles
from circledetect.circles import Circles
from circledetect.edges.adaptive import adaptive_edges
from circledetect.edges.plain import plain_edges
from circledetect.edges.vector import Edges
from circledetect.fitness import FacingLandscape, Landscape, MidpointLandscape
from circledetect.image import Picture
from circledetect.search.budget import FIXED_BUDGET, Budget, growing_budget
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
    """The size of CAB's search over that landscape."""
    budget: Callable[[Any], Budget]
    """The size of any other method's."""
    analyse: Callable[[Edges, Memory, Radii, Tuning], Circles]
    analyse_erased: Callable[[Edges, Memory, Radii], Circles]
    """The analysis after a search that erased each find."""
    edge_settings: frozenset[str] = frozenset()
    """The fields of Tuning that `edges` reads."""
    analysis_settings: frozenset[str] = frozenset()
    """Those that `analyse` reads."""


PRESETS = {
    "auto": Preset(
        # Smoothing leaves no shape to a disc much under 3 px; a quarter of a rim can fit in the
        # frame until the radius passes the longer side.
        radii=lambda height, width: Radii(2.5, max(height, width)),
        edges=lambda picture, tuning: adaptive_edges(picture),
        landscape=FacingLandscape,
        plan=growing_plan,
        budget=growing_budget,
        analyse=lambda edges, memory, radii, tuning: validated_circles(edges, memory, radii),
        analyse_erased=validated_circles,
    ),
    "paper": Preset(
        # Under 10 px, a midpoint circle is so short that any corner or speck fills much of it.
        radii=lambda height, width: Radii(10, min(height, width) / 2),
        edges=lambda picture, tuning: plain_edges(picture, tuning.canny_low, tuning.canny_high),
        landscape=MidpointLandscape,
        plan=lambda landscape: FIXED_PLAN,
        budget=lambda landscape: FIXED_BUDGET,
        analyse=lambda edges, memory, radii, tuning: distinct_circles(
            memory, radii, tuning.sensitivity
        ),
        analyse_erased=lambda edges, memory, radii: erased_circles(memory),
        edge_settings=frozenset({"canny_low", "canny_high"}),
        analysis_settings=frozenset({"sensitivity"}),
    ),
}
