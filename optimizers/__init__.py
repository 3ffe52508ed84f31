"""Optimizers that find many optima in one run."""

from optimizers.base import Optimizer
from optimizers.methods import METHODS
from optimizers.solve import Result, make_optimizer, maximize, minimize
from optimizers.space import Space

__all__ = ["METHODS", "Optimizer", "Result", "Space", "make_optimizer", "maximize", "minimize"]
