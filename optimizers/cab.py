"""Collective Animal Behaviour (Cuevas, Zaldívar and Pérez-Cisneros, 2013, section 3.1)."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from optimizers._neighbours import nearest, survivors
from optimizers.base import Optimizer
from optimizers.space import Array, Space


class _Group(NamedTuple):
    """Animals, fittest first; ``places`` are their positions in the space of distances."""

    positions: Array
    values: Array
    places: Array

    def take(self, rows: np.ndarray) -> "_Group":
        return _Group(*(field.take(rows, axis=0) for field in self))


class CAB(Optimizer):
    """Two memories of the best positions guide a population, and compete for space."""

    niching = True

    def __init__(
        self,
        space: Space,
        rng: Generator,
        max_evals: int,
        *,
        population: int = 200,
        memory: int = 100,
        history_probability: float = 0.6,
        random_probability: float = 0.8,
        rho: float | None = None,
        perturbation: float = 0.01,
        initial_population: int | None = None,
    ) -> None:
        super().__init__(space, rng, max_evals)
        self.population = population
        self.memory = memory
        self.history_probability = history_probability
        self.random_probability = random_probability
        self.rho = float(space.span.sum()) / (10 * space.dimension) if rho is None else rho
        self.perturbation = perturbation
        self.initial_population = initial_population or population
        self._animals: _Group | None = None
        self._history: _Group | None = None

    def _propose(self) -> Array:
        animals, history = self._animals, self._history
        if animals is None or history is None:
            return self.space.sample(self.rng, self.initial_population)  # 3.1.1
        kept = self.space.perturb(self.rng, history.positions, self.perturbation)  # 3.1.2
        rest = np.arange(len(kept), self.population) % len(animals.values)
        movers = rest[self.rng.random(len(rest)) >= self.random_probability]
        moved = self._attract_or_repel(animals.take(movers), animals, history)
        fresh = self.space.sample(self.rng, len(rest) - len(movers))  # 3.1.4
        return np.concatenate([kept, moved, fresh])

    def _attract_or_repel(self, movers: _Group, animals: _Group, history: _Group) -> Array:
        """Section 3.1.3: each moves towards or away from the nearest member of one memory."""
        count = len(movers.values)
        historic = self.rng.random(count) < self.history_probability
        targets = np.empty_like(movers.positions)
        for chosen, group in ((historic, history), (~historic, animals)):
            closest = nearest(movers.places[chosen], group.places[: self.memory])
            targets[chosen] = group.positions.take(closest, axis=0)
        return self.space.approach(movers.positions, targets, self.rng.uniform(-1, 1, count))

    def _update(self, positions: Array, values: Array) -> None:
        order = np.argsort(-values, kind="stable")[: self.population]
        ranked = positions.take(order, axis=0)
        self._animals = _Group(ranked, values.take(order), self.space.embed(ranked))
        # Section 3.1.5: the generation's memory and the historic one compete.
        merged = _Group(*(field[: self.memory] for field in self._animals))
        if self._history is not None:
            merged = _Group(*map(np.concatenate, zip(self._history, merged, strict=True)))
            merged = merged.take(np.argsort(-merged.values, kind="stable"))
        self._history = merged.take(survivors(merged.places, self.rho, self.memory))

    def archive(self) -> tuple[Array, Array]:
        if self._history is None:
            return np.empty((0, self.space.dimension)), np.empty(0)
        return self._history.positions, self._history.values
