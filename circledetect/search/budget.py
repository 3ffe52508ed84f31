"""How much a method other than CAB may spend on a picture."""

from dataclasses import dataclass

from circledetect.fitness import FacingLandscape
from circledetect.search.cab import RHO


@dataclass(frozen=True)
class Budget:
    round_evaluations: int
    """For one run of an optimizer that finds one circle."""
    round_draws: int
    """The triples that RHT draws before it gives up a round."""
    least_fitness: float
    """A round whose best candidate has less has found nothing."""
    patience: int
    """The search ends after this many such rounds in a row."""
    niching_evaluations: int
    """For the one run of an optimizer that finds every circle."""
    niching_population: int | None = None
    """Like `niche_radius`, None leaves it to the optimizer."""
    niche_radius: float | None = None
    cycles: int | None = None
    """For an optimizer that runs in cycles: their number, which replaces the evaluations."""


# This project's choice for the paper preset. A run is as long as 200 generations, CAB's number,
# of the GA's 70 individuals, or one cycle of BFOA. A quarter of a rim admits half-hidden and
# dashed circles, whose midpoint pixels miss many of their edges. The draws put 25 triples on a
# circle that has a twentieth of the edge pixels.
FIXED_BUDGET = Budget(
    round_evaluations=70 * 201,
    round_draws=200_000,
    least_fitness=0.25,
    patience=2,
    niching_evaluations=70 * 201,
    cycles=1,
)

# Arcs start a candidate close to its circle, so a round needs only some generations.
ROUND_EVALUATIONS = 600
# Just above what memory analysis looks at: the weakest finds are texture, and each costs a round.
LEAST_FITNESS = 0.3
# A round starts from some tens of arcs, so it takes more rounds to rule out more arcs.
ARCS_PER_PATIENCE = 100
MIN_PATIENCE = 2
# Enough for three votes from one arc to fall in one cell.
DRAWS_PER_ARC = 10
MIN_DRAWS = 2000
# A small circle may have one arc, and a niche takes a crowd: CMN-GA sees a peak only among six
# neighbours. One candidate for each arc, as CAB starts with, would be too few.
POPULATION_PER_ARC = 8
# As for CAB, a few generations take a candidate from one arc to its whole rim.
NICHING_GENERATIONS = 4


def growing_budget(landscape: FacingLandscape) -> Budget:
    """In proportion to the picture's content, as CAB's plan is."""
    arcs = len(landscape.space.arcs)
    population = POPULATION_PER_ARC * arcs
    return Budget(
        round_evaluations=ROUND_EVALUATIONS,
        round_draws=max(DRAWS_PER_ARC * arcs, MIN_DRAWS),
        least_fitness=LEAST_FITNESS,
        patience=MIN_PATIENCE + arcs // ARCS_PER_PATIENCE,
        niching_evaluations=population * (1 + NICHING_GENERATIONS),
        niching_population=population,
        niche_radius=RHO,
    )
