"""Round things that show by light and shade more than by an outline."""

import numpy as np

from circledetect.training.scenes.chance import Chance, Plane
from circledetect.training.scenes.looks import RHO, Look, bump, inside, random_glints


def lens(chance: Chance, ground: Plane, light: float) -> Look:
    """A drop or a bead, which gathers the light on its far side."""
    tone = chance.between(0.25, 0.8) if chance.odds(0.8) else chance.between(1.1, 1.5)
    colour = np.clip(ground * tone + 12 * chance.saturation * chance.noise(3), 0, 255)
    look, depth = Look(colour, colour, light, chance.scale(1, 10)), chance.scale(10, 60)
    look.opacity, look.softness = chance.between(0.4, 1), chance.scale(0.03, 0.22)
    look.sided = depth * chance.between(-1, 0.5) * RHO ** chance.between(0.7, 3) * inside()
    look.radial = depth * chance.between(-0.6, 0.6) * bump(0.9, chance.between(0.1, 0.5), 0.1)
    look.glints = random_glints(chance, 3) if chance.odds(0.85) else ()
    look.grain, look.sparkle = chance.scale(1, 10), chance.scale(10, 80) * chance.odds(0.5)
    look.lumps, look.least_ratio = chance.scale(0.004, 0.03), chance.between(0.85, 1)
    if chance.odds(0.7):
        look.caustic = chance.between(0.7, 1.35), chance.between(0.25, 0.6), chance.scale(30, 170)
    else:
        look.shadow = chance.between(0.1, 0.4)
    return look


def pit(chance: Chance, ground: Plane, light: float, depth: float) -> Look:
    """A crater, a dimple or a boss, half in shade."""
    look = Look(ground, ground, light, 0, opacity=0, wear=chance.between(0.05, 0.3))
    steepest = chance.between(0.55, 0.92)
    look.sided = depth * bump(steepest, chance.between(0.3, 0.7), 0.8 * (1.05 - steepest))
    look.sided -= depth * chance.between(0, 0.45) * bump(1.18, 0.12, chance.between(0.1, 0.4))
    look.radial = depth * chance.between(-0.4, 0.15) * bump(0.3, 1, 0.55)
    look.lumps, look.least_ratio = chance.scale(0.01, 0.05), chance.between(0.82, 1)
    look.fade = chance.between(0, 0.6)
    return look


def glass(chance: Chance, ground: Plane, light: float) -> Look:
    """Clear, with arcs of reflection, and a rim that one side all but loses."""
    depth, edge = chance.scale(25, 130), chance.scale(0.04, 0.12)
    look = Look(ground * chance.between(0.1, 1.3), ground, light, chance.scale(1, 6))
    look.opacity = chance.between(0, 1) * chance.odds(0.5)
    look.radial = -depth * bump(1 - edge, chance.scale(0.08, 0.35), edge)
    for _ in range(chance.count(1, 2)):
        arc = depth * bump(chance.between(0, 0.8), chance.scale(0.07, 0.3))
        look.radial += chance.between(-0.2, 1) * arc
        look.sided += chance.between(-1, 1) * arc
    if chance.odds(0.15):
        look.radial *= -1
    look.fade, look.wear = chance.between(0.2, 1) * chance.odds(0.8), chance.between(0, 0.35)
    look.streaks = depth * chance.between(0.1, 0.5) * chance.odds(0.5)
    look.glints = tuple(
        (chance.between(0, 1), chance.angle(), chance.scale(0.08, 0.3), chance.scale(50, 300))
        for _ in range(chance.count(1, 4) - 1)
    )
    look.least_ratio, look.lumps = chance.between(0.7, 1), chance.scale(0.004, 0.035)
    return look


def bore(chance: Chance, ground: Plane, light: float) -> Look:
    """A hole in metal, whose wall mirrors bright and dark bands."""
    colour = (
        chance.colour_unlike(ground, 25) if chance.odds(0.4) else ground * chance.scale(0.1, 0.8)
    )
    look = Look(colour, chance.colour(), light, chance.scale(3, 30))
    look.streaks, look.grain = chance.scale(10, 80), chance.scale(1, 8)
    look.sided = chance.between(0, 70) * RHO ** chance.between(1, 3) * inside()
    if chance.odds(0.5):
        look.radial = chance.between(-90, 60) * bump(0.97, chance.scale(0.06, 0.2), 0.06)
    look.glints = random_glints(chance, 2) if chance.odds(0.4) else ()
    return look
