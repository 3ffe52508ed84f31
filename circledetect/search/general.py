"""Any optimizer as a circle search, knowing only its class's settings and whether it niches."""

import inspect
import sys
from typing import Any

import numpy as np
from numpy.random import Generator

from circledetect.encoding import ArcSpace
from circledetect.fitness import Landscape
from circledetect.search.budget import Budget
from circledetect.search.evolve import evolve
from circledetect.search.memory import Memory
from circledetect.search.rounds import erase_and_repeat
from circledetect.search.steady import SteadySpace
from circledetect.settings import Tuning
from optimizers.base import Optimizer
from optimizers.space import Space

# For counting generations where an optimizer would derive its population from the budget.
USUAL_POPULATION = 100


def tunable(kind: type[Optimizer]) -> frozenset[str]:
    """The fields of Tuning that apply: a generation is as many evaluations as the population."""
    return frozenset({"population", "iterations"} if "population" in _defaults(kind) else ())


def check_population(kind: type[Optimizer], tuning: Tuning) -> None:
    """Let the optimizer refuse a population before any image is read."""
    if tuning.population is not None:
        settings: dict[str, Any] = {"population": tuning.population}
        kind(Space([(0, 1)]), np.random.default_rng(0), 1, **settings)


def search_with(
    kind: type[Optimizer], landscape: Landscape, budget: Budget, tuning: Tuning, rng: Generator
) -> Memory:
    settings, evaluations = _sized(kind, budget, tuning)

    def run(remaining: Landscape) -> Memory:
        space = remaining.space
        space = SteadySpace(space) if isinstance(space, ArcSpace) else space
        return evolve(remaining, kind(space, rng, evaluations, **settings))

    return run(landscape) if kind.niching else erase_and_repeat(landscape, run, budget)


def _defaults(kind: type[Optimizer]) -> dict[str, Any]:
    return {name: given.default for name, given in inspect.signature(kind).parameters.items()}


def _sized(kind: type[Optimizer], budget: Budget, tuning: Tuning) -> tuple[dict[str, Any], int]:
    """The settings that differ from the optimizer's own, and the evaluations for one run."""
    wanted: dict[str, Any] = {"population": tuning.population}
    evaluations = budget.round_evaluations
    if kind.niching:
        evaluations = budget.niching_evaluations
        wanted = {
            "population": tuning.population or budget.niching_population,
            # Where only the elites are kept, their number limits the circles.
            "elites": budget.niching_population,
            "niche_radius": budget.niche_radius,
        }
    defaults = _defaults(kind)
    settings = {name: v for name, v in wanted.items() if v is not None and name in defaults}
    population = settings.get("population") or defaults.get("population") or USUAL_POPULATION
    if tuning.iterations is not None:
        if "population" in defaults:
            settings["population"] = population
        return settings, population * (1 + tuning.iterations)
    if budget.cycles is not None and "cycles" in defaults:
        return settings | {"cycles": budget.cycles}, sys.maxsize
    return settings, max(evaluations, 2 * population)
