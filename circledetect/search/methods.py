"""Every `--method` by name. An entry of `optimizers.METHODS` is one with no code here."""

from collections.abc import Callable
from dataclasses import dataclass

from numpy.random import Generator

import optimizers
from circledetect.edges.vector import Edges
from circledetect.fitness import Landscape
from circledetect.image import Picture
from circledetect.presets import PRESETS, Preset
from circledetect.search.cab import search_cab
from circledetect.search.general import check_population, search_with, tunable
from circledetect.search.memory import Memory
from circledetect.settings import Radii, Tuning


@dataclass(frozen=True)
class Search:
    """A method that is the search stage between a preset's edges and its analysis."""

    run: Callable[[Landscape, Preset, Tuning, Generator], Memory]
    settings: frozenset[str] = frozenset()
    """The fields of Tuning that it reads."""
    erases: bool = False
    """Whether its finds are distinct already, each having been erased before the next."""
    check: Callable[[Tuning], None] = lambda tuning: None


@dataclass(frozen=True)
class Reference:
    """Another library's whole detector, which is the same under every preset."""

    run: Callable[[Picture, Edges, Radii], Memory]
    """Takes the paper preset's edges."""
    radii: Callable[[int, int], Radii]
    settings: frozenset[str] = frozenset()


def _cab(landscape: Landscape, preset: Preset, tuning: Tuning, rng: Generator) -> Memory:
    return search_cab(landscape, preset.plan(landscape).tuned(tuning), rng)


def optimizer_method(kind: type[optimizers.Optimizer]) -> Search:
    def run(landscape: Landscape, preset: Preset, tuning: Tuning, rng: Generator) -> Memory:
        return search_with(kind, landscape, preset.budget(landscape), tuning, rng)

    return Search(run, tunable(kind), not kind.niching, lambda t: check_population(kind, t))


# These three import on first use, so that the default method does not wait for them.


def _rht(landscape: Landscape, preset: Preset, tuning: Tuning, rng: Generator) -> Memory:
    from circledetect.search.rht import search_rht

    return search_rht(landscape, preset.budget(landscape), rng)


def _hough(picture: Picture, edges: Edges, radii: Radii) -> Memory:
    from circledetect.search.references import classic_hough

    return classic_hough(picture, edges, radii)


def _opencv(picture: Picture, edges: Edges, radii: Radii) -> Memory:
    from circledetect.search.references import opencv_hough

    return opencv_hough(picture, edges, radii)


_CAB_SETTINGS = {"population", "memory", "history_probability", "random_probability", "iterations"}

METHODS: dict[str, Search | Reference] = {
    **{name: optimizer_method(kind) for name, kind in optimizers.METHODS.items()},
    "cab": Search(_cab, frozenset(_CAB_SETTINGS)),
    "rht": Search(_rht, erases=True),
    "hough": Reference(_hough, PRESETS["paper"].radii, PRESETS["paper"].edge_settings),
    "opencv": Reference(_opencv, PRESETS["auto"].radii),
}
