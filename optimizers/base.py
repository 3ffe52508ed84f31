"""What every optimizer has in common."""

from abc import ABC, abstractmethod
from typing import ClassVar

from numpy.random import Generator

from optimizers.space import Array, Space


class Optimizer(ABC):
    """A maximizer that steps by ``ask`` and ``tell``, and never exceeds ``max_evals``."""

    niching: ClassVar[bool]
    """Whether one run keeps several optima, rather than converging on one."""

    def __init__(self, space: Space, rng: Generator, max_evals: int) -> None:
        self.space = space
        self.rng = rng
        self.max_evals = max_evals
        self.nfev = 0

    @property
    def done(self) -> bool:
        return self.nfev >= self.max_evals

    def ask(self) -> Array:
        """The next positions to evaluate, as (count, dimension)."""
        return self._propose()[: self.max_evals - self.nfev]

    def tell(self, positions: Array, values: Array) -> None:
        """Report the values of the positions that ``ask`` gave."""
        self.nfev += len(positions)
        self._update(positions, values)

    @abstractmethod
    def _propose(self) -> Array: ...

    @abstractmethod
    def _update(self, positions: Array, values: Array) -> None: ...

    @abstractmethod
    def archive(self) -> tuple[Array, Array]:
        """The good solutions kept so far and their values, best first."""
