"""Textures of unit deviation that are full of small curves, and hold no circle."""

import cv2
import numpy as np

from circledetect.training.scenes.chance import Chance, Plane


def _standard(plane: Plane) -> Plane:
    return np.asarray((plane - plane.mean()) / (plane.std() + 1e-6), np.float32)


def _smooth_noise(chance: Chance, size: tuple[int, int], sigma: float) -> Plane:
    return _standard(np.asarray(cv2.GaussianBlur(chance.noise(*size), (0, 0), sigma), np.float32))


def blotches(chance: Chance, size: tuple[int, int]) -> Plane:
    return _smooth_noise(chance, size, chance.scale(1, 9))


def gravel(chance: Chance, size: tuple[int, int]) -> Plane:
    """Or carpet, foam, bark and leaves: lit from one side, with dark clefts."""
    height = _smooth_noise(chance, size, chance.scale(1.2, 5))
    height = abs(height) if chance.odds(0.4) else np.tanh(height * chance.scale(0.5, 3))
    lit = _standard(np.gradient(height, axis=chance.count(1, 2) - 1))
    return _standard(_standard(height) + chance.between(-1.5, 1.5) * lit)


def weave(chance: Chance, size: tuple[int, int]) -> Plane:
    """Rope, knitting, baskets and scales: rows of slanting, padded strands."""
    rows, columns = np.indices(size, np.float32)
    width, bend = chance.scale(5, 24), chance.scale(2, 25)
    bent = (
        columns + bend * chance.clouds(size, 64, 2) + 1j * (rows + bend * chance.clouds(size, 64))
    )
    bent *= np.exp(1j * chance.angle()) / width
    across = bent.imag / chance.between(1.7, 4)
    slant = chance.between(0.3, 1.1) * (1 - 2 * (np.floor(across) % 2) * chance.odds(0.4))
    along = bent.real + slant * bent.imag + 0.37 * np.floor(across)
    along += chance.between(0, 0.2) * chance.clouds(size, 8, 2)
    height = abs(np.sin(np.pi * along)) ** chance.scale(0.3, 1) * abs(np.sin(np.pi * across)) ** 0.6
    lit = _standard(np.gradient(height, axis=0))
    fibres = chance.between(0, 0.5) * chance.clouds(size, 1, 3)
    return _standard(_standard(height) + chance.between(-0.6, 0.6) * lit + fibres)
