"""Heaps of long, padded things, whose ends are half circles: beans, rice, petals, rope."""

import cmath
from collections.abc import Iterator

import numpy as np

from circledetect.training.scenes.canvas import Scene, blend
from circledetect.training.scenes.chance import Chance, Plane
from circledetect.training.scenes.compose import Stage
from circledetect.training.scenes.grounds import random_ground

MOST_STRANDS = 450


def _tumbled(stage: Stage, r: float) -> Iterator[tuple[complex, float]]:
    chance = stage.chance
    common, disorder = chance.angle(), chance.scale(0.2, 3)
    for _ in range(int(chance.scale(0.1, 0.8) * np.prod(stage.size) / (4 * r * r))):
        yield stage.place(), common + disorder * chance.between(-1, 1)


def _twisted(stage: Stage, r: float) -> Iterator[tuple[complex, float]]:
    chance = stage.chance
    common, slant = chance.angle(), chance.between(0.6, 1.3)
    for _ in range(chance.count(10, 50)):
        place, heading = stage.place(), common + chance.between(-0.3, 0.3)
        bend = chance.between(-0.15, 0.15)
        for _ in range(chance.count(4, 30)):
            heading += bend
            place += chance.between(1.5, 2.1) * r * cmath.exp(1j * heading)
            yield place, heading + slant + chance.between(-0.15, 0.15)


def _paint_strand(
    stage: Stage, place: complex, angle: float, r: float, length: float, colour: Plane, depth: float
) -> None:
    window = stage.canvas.window(place.real, place.imag, length + r)
    if window is None:
        return
    rows, columns = np.ogrid[window]
    offset = (columns - place.real + 1j * (rows - place.imag)).astype(np.complex64)
    own = offset * np.complex64(cmath.exp(-1j * angle))
    beyond = np.maximum(abs(own.real) - (length - 1.2 * r), 0) / 1.2
    rho = np.hypot(beyond, own.imag) / r + 0.04 * stage.grain[window][::-1]
    lit = (offset * cmath.exp(-1j * stage.light)).real / length
    tone = 1 + depth * (np.sqrt(np.clip(1 - rho * rho, 0, 1)) - 1 + 0.3 * lit)
    image = stage.canvas.image[window]
    image *= (1 - 0.8 * depth * np.clip((1.5 - rho) * 2, 0, 1) ** 2)[..., None]
    tone += 0.15 * depth * stage.grain[window]
    blend(image, np.clip((1 - rho) * r + 0.5, 0, 1), colour * tone[..., None])


def heap_scene(seed: int) -> Scene:
    """It holds no circle."""
    chance = Chance(seed)
    stage = Stage(chance, int(chance.between(200, 340)), int(chance.between(240, 400)), False)
    stage.canvas.image[:] = chance.scale(0.2, 1) * random_ground(chance, *stage.size)
    r, aspect = chance.scale(3, 18), chance.between(1.6, 3.6)
    colour, depth = chance.colour(90, 245), chance.between(0.15, 0.8)
    layout = _twisted if chance.odds(0.55) else _tumbled
    for place, angle in list(layout(stage, r))[:MOST_STRANDS]:
        own, tone = r * chance.between(0.8, 1.2), colour * chance.between(0.85, 1.1)
        _paint_strand(stage, place, angle, own, aspect * own, tone, depth)
    return stage.photographed()
