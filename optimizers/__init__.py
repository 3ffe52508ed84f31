"""Optimizers that find many optima in one run."""
