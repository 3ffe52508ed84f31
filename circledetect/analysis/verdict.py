"""How strongly a surveyed rim speaks for a circle: a weighted sum of its traits, as log-odds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Column = NDArray[np.float32]


class Rims(NamedTuple):
    """The survey's columns, as struct Rim has them. Lengths are in the pixels of each level."""

    x: Column
    y: Column
    r: Column
    a: Column  # a and b: the amplitude of the radius's second harmonic
    b: Column
    level: Column
    side: Column  # 1 if brighter inside, else -1
    loose: Column  # 1 for the fit that allows an oval, lumpy rim; 0 for the exact one
    family: Column  # shared by all fits of one candidate
    coverage: Column  # share of the sectors with a supporting point
    seen: Column  # share of the sectors inside the frame and the mask
    offset: Column  # root-mean-square distance of the points from the rim
    sine: Column  # the same of their gradients' angles to it
    precise: Column  # share of the points that fit as closely as a true circle's do
    strength: Column  # mean gradient
    steady: Column  # 1 if all points are equally strong, less as they differ
    flat: Column  # share of the points where the chain is straight
    runs: Column  # separate stretches of support
    gap: Column  # the longest stretch without, as a share of the rim
    outline: Column  # share of the rim that is one side of a pen stroke
    clutter: Column  # density of comparable edges just outside
    lettering: Column  # density of straight edges of the same strength further around


# Log-odds per unit of each trait; benchmarks/fit_verdict.py fits them.
WEIGHTS = {
    "base": 1.9,
    "hidden": -17.0,
    "gap": -7.3,
    "runs": 2.4,
    "offset": -3.9,
    "skew": -140.0,
    "raggedness": -20.0,
    "precise length": 4.3,
    "loose": -0.59,
    "loose size": -3.0,
    "oval": -57.0,
    "polygon": -3.8,
    "blurred": -1.9,
    "clutter": -7.3,
    "faint speck": -17.0,
    "glyph": -11.0,
    "lettering": -24.0,
}

# The radius, in a level's pixels, at which the loose fit's tolerances say the most: any blob
# meets them when smaller, and a coarser level does better when larger.
TYPICAL_RADIUS = 15.0
# Beyond this radius all sectors are in use, and a longer rim brings no more points.
SATURATED_RADIUS = 60.0
# A rim outside the frame counts as missing only to this power: it is no evidence either way.
FRAME_PENALTY = 0.75
# Even on a perfect rim, offsets do not fall below this.
OFFSET_FLOOR = 0.05
# Axes within 13% of each other are a coin seen at an angle, or a cell.
FREE_OVALITY = 0.07
# Between these values of ``steady``, a lit object gives way to a drawn shape. A drawn shape's
# faults are real, where an object's may be shading, so they count this many times as much.
EVEN_FROM, EVEN_TO = 0.88, 0.95
EVEN_OVAL, EVEN_POLYGON = 2.0, 5.0
# Texture makes small round blobs, but not this many times stronger than itself.
CLEAR_OF_TEXTURE = 15.0
# Round letters: fully suspect up to this radius in image pixels, and not at all from twice it.
LETTER_RADIUS = 20.0


def _finest_of_family(rims: Rims, values: Column, counted: NDArray[np.bool_]) -> Column:
    """For each rim, the value of its family's last counted fit; families run coarse to fine."""
    family = rims.family.astype(np.intp)
    finest = np.zeros(family[-1] + 1, np.float32)
    finest[family[counted]] = values[counted]
    return finest.take(family)


def _ramp(values: Column, start: float, end: float) -> Column:
    return np.minimum(np.maximum((values - start) * (1 / (end - start)), 0), 1)


def traits(rims: Rims, levels: NDArray[np.void]) -> dict[str, Column]:
    level = levels.take(rims.level.astype(np.intp))
    in_view = rims.coverage / np.maximum(rims.seen, 0.25)
    size = np.log(np.minimum(rims.r, SATURATED_RADIUS) * (1 / TYPICAL_RADIUS))
    even = _ramp(rims.steady, EVEN_FROM, EVEN_TO)
    letter_sized = _ramp(rims.r * level["scale"], 2 * LETTER_RADIUS, LETTER_RADIUS)
    ovality = np.maximum(np.hypot(rims.a, rims.b) / rims.r - FREE_OVALITY, 0)
    faintness = np.log(np.maximum(CLEAR_OF_TEXTURE * level["texture"] / rims.strength, 1))
    ink = rims.outline * even * np.minimum(rims.strength / level["full"], 1)
    return {
        "base": np.ones_like(size),
        "hidden": (1 - in_view * np.maximum(rims.seen, 0.25) ** FRAME_PENALTY) ** 2,
        "gap": rims.gap,
        # Separate arcs that agree on one circle are more than a single arc, which any curve has.
        "runs": np.log1p(rims.runs),
        "offset": np.log(rims.offset + OFFSET_FLOOR),
        "skew": rims.sine**2 * (1 - rims.loose),
        "raggedness": rims.sine * (1 - rims.precise),
        # Any short curve fits a circle precisely; only a circle does so for long.
        "precise length": rims.precise * size,
        "loose": rims.loose,
        "loose size": rims.loose * size**2,
        "oval": ovality * (1 + (EVEN_OVAL - 1) * even),
        # Blur rounds a polygon's corners, so the finest level that shows the contour decides.
        "polygon": _finest_of_family(rims, rims.flat, in_view > 0.5) ** 2
        * (1 + (EVEN_POLYGON - 1) * even),
        "blurred": rims.level - _finest_of_family(rims, rims.level, in_view > 0),
        "clutter": rims.clutter,
        "faint speck": faintness / rims.r,
        "glyph": letter_sized * ink * (1 - rims.precise * in_view / 2),
        "lettering": letter_sized * np.sqrt(rims.lettering),
    }


def evidence(rims: Rims, levels: NDArray[np.void]) -> NDArray[np.float64]:
    """Above 0, a rim is more likely a circle than not."""
    measured = traits(rims, levels)
    weights = np.array([WEIGHTS[name] for name in measured])
    return np.asarray(np.einsum("t,tr->r", weights, np.array(list(measured.values()))))
