"""CAB as a circle search: one run, whose historic memory holds every circle."""

from dataclasses import dataclass, replace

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

    def tuned(self, tuning: Tuning) -> "Plan":
        """With the caller's settings. A population or a memory given alone scales the other."""
        given = {name: value for name, value in tuning.given().items() if hasattr(self, name)}
        if not given:
            return self
        share = self.memory / self.population
        if tuning.population is not None:
            given.setdefault("memory", max(round(tuning.population * share), 1))
            given["initial_population"] = tuning.population
        elif tuning.memory is not None:
            given["population"] = max(self.population, round(tuning.memory / share))
        return replace(self, **given)  # type: ignore[arg-type]


# This project's choice for the paper preset.
FIXED_PLAN = Plan(
    population=30, memory=12, history_probability=0.5, random_probability=0.1, iterations=200
)

# Most arcs are no circle's, and most circles have several arcs.
MEMORY_PER_ARC = 1.0
MIN_MEMORY = 100
POPULATION_PER_MEMORY = 1.2
# Each generation can triple the span of a candidate: from one dash to a whole rim in four.
ITERATIONS = 3
# Circles closer than this in (x, y, r), in a level's pixels, refit to the same rim.
RHO = 2.0


def growing_plan(landscape: FacingLandscape) -> Plan:
    """A search in proportion to the picture's content, which starts from every arc."""
    arcs = len(landscape.space.arcs)
    memory = max(round(MEMORY_PER_ARC * arcs), min(arcs, MIN_MEMORY), 2)
    population = round(POPULATION_PER_MEMORY * memory)
    return Plan(population, memory, 0.5, 0.3, ITERATIONS, RHO, max(arcs, population))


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
    )
    return evolve(landscape, optimizer, 1 + plan.iterations)
