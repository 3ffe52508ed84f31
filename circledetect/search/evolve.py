"""One run of an optimizer over a landscape."""

from circledetect.fitness import Landscape
from circledetect.search.memory import Memory
from optimizers.base import Optimizer
from optimizers.space import Array


def evolve(
    landscape: Landscape, optimizer: Optimizer, generations: int, least_gain: float | None = None
) -> Memory:
    """Step until the generations or the optimizer's budget run out, and decode its archive.

    With ``least_gain``, also stop once a generation adds less than that share to the archive's
    summed fitness.
    """
    history: list[tuple[int, Array]] = []
    while not optimizer.done and len(history) < generations:
        triples = optimizer.ask()
        optimizer.tell(triples, landscape.fitness(triples))
        history.append((optimizer.nfev, optimizer.archive()[1]))
        if least_gain is not None and len(history) > 1:
            (_, before), (_, after) = history[-2:]
            if after.sum() <= (1 + least_gain) * before.sum():
                break
    triples, values = optimizer.archive()
    return Memory(landscape.decode(triples), values, optimizer.nfev, history)
