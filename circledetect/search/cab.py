"""CAB as a circle search: one run, whose historic memory holds every circle."""

from dataclasses import dataclass, replace
from typing import Any

from numpy.random import Generator

from circledetect.fitness import FacingLandscape, Landscape
from circledetect.search.evolve import evolve
from circledetect.search.memory import Memory
from circledetect.settings import Tuning
from optimizers.cab import CAB


@dataclass(frozen=True)
class Plan:
    population: int
    memory: int
    history_probability: float
    random_probability: float
    iterations: int
    rho: float | None = None
    initial_population: int | None = None
    least_gain: float | None = None

    def tuned(self, tuning: Tuning) -> "Plan":
        """With the caller's settings. A population or a memory given alone scales the other."""
        given: dict[str, Any] = {
            name: value for name, value in tuning.given().items() if hasattr(self, name)
        }
        if not given:
            return self
        if tuning.iterations is not None:
            given["least_gain"] = None
        share = self.memory / self.population
        if tuning.population is not None:
            given.setdefault("memory", max(round(tuning.population * share), 1))
            given["initial_population"] = tuning.population
        elif tuning.memory is not None:
            given["population"] = max(self.population, round(tuning.memory / share))
        return replace(self, **given)


# This project's choice for the paper preset.
FIXED_PLAN = Plan(
    population=30, memory=12, history_probability=0.5, random_probability=0.1, iterations=200
)

# Any arc may be a circle of its own, so the memory has a place for each. The animals beyond the
# memory are the ones that are attracted, repelled or moved at random.
POPULATION_PER_MEMORY = 1.2
HISTORY_PROBABILITY = 0.5
RANDOM_PROBABILITY = 0.3
# A move widens a candidate about fivefold: from one dash to a whole rim in two, and one to spare.
ITERATIONS = 3
# Where whole rims show, the first draw has found them, and a generation gains less than this.
LEAST_GAIN = 0.08
# Circles closer than this in (x, y, r), in a level's pixels, refit to the same rim.
RHO = 2.0


def growing_plan(landscape: FacingLandscape) -> Plan:
    """A search in proportion to the picture's content, which starts from every arc."""
    memory = len(landscape.space.arcs)
    population = round(POPULATION_PER_MEMORY * memory) + 1
    return Plan(
        population,
        memory,
        HISTORY_PROBABILITY,
        RANDOM_PROBABILITY,
        ITERATIONS,
        RHO,
        initial_population=memory,
        least_gain=LEAST_GAIN,
    )


def search_cab(landscape: Landscape, plan: Plan, rng: Generator) -> Memory:
    first = plan.initial_population or plan.population
    optimizer = CAB(
        landscape.space,
        rng,
        first + plan.iterations * plan.population,
        population=plan.population,
        memory=plan.memory,
        history_probability=plan.history_probability,
        random_probability=plan.random_probability,
        rho=plan.rho,
        initial_population=first,
        least_gain=plan.least_gain,
    )
    return evolve(landscape, optimizer)
