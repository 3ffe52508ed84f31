"""Canny edges at every scale, with thresholds taken from the picture itself."""

import numpy as np

from circledetect.edges import pyramid
from circledetect.edges._chains import mark_peaks, trace
from circledetect.edges.noise import Noise, measure_noise, measure_texture, remove_impulses
from circledetect.edges.vector import LEVEL, POINT, Edges
from circledetect.image import Picture

# Deviation of a gradient component per unit of white pixel noise, at the first level and the
# second; it then halves with each level.
NOISE_GAIN = (0.146, 0.062)
# The gradient across a sharp step of one grey level.
STEP_GAIN = 0.3
# Noise alone passes 4.5 deviations at one pixel in 25,000.
NOISE_DEVIATIONS = 4.5
# Texture raises the threshold too, but never above a step of this share of the range: where
# circles fill the picture, they are the texture.
TEXTURE_DEVIATIONS = 3.0
TEXTURE_CAP = 0.15
# Without noise, a smooth slope breaks into bands one quantization step high. An edge is several
# steps (more at the first level, as the next ones will find faint rims), or else a twentieth of
# the range. A single step is an edge only in a picture of up to four grey levels.
MIN_STEPS = (8.0, 4.0)
STEPS_CAP = 0.05
ABOVE_ONE_STEP, FEW_LEVELS_CAP = 1.5, 0.25
# Clear of single-precision rounding, and low enough that a hot pixel hides nothing.
MIN_CONTRAST = 0.0002
# A chain goes on down to this share of the strength that starts it: about 3 deviations of noise.
HYSTERESIS = 0.7
# The gradient and the test for its peak need two pixels on either side.
MIN_SIDE = 5

# glibc returns freed memory to the system unless it has seen a larger block freed. Without this
# one, which is never touched, every call would fault its arrays in afresh.
np.empty(16 << 20, np.uint8)


def _threshold(noise: Noise, gradient_noise: float, texture: float, level: int) -> float:
    banding = min(MIN_STEPS[min(level, 1)] * noise.step, STEPS_CAP * noise.extent)
    one_step = min(ABOVE_ONE_STEP * noise.step, FEW_LEVELS_CAP * noise.extent)
    return max(
        NOISE_DEVIATIONS * gradient_noise,
        min(TEXTURE_DEVIATIONS * texture, STEP_GAIN * TEXTURE_CAP * noise.extent),
        STEP_GAIN * max(banding, one_step, MIN_CONTRAST * noise.extent),
    )


def adaptive_edges(picture: Picture) -> Edges:
    """Chains of sub-pixel edge points with gradient directions, finest level first."""
    shapes = pyramid.level_shapes(*picture.pixels.shape[:2])
    table = np.zeros(len(shapes), LEVEL)
    table["scale"] = 1
    lookup = np.zeros(sum(height * width for height, width in shapes), np.intc)
    if min(shapes[0]) < MIN_SIDE:
        return Edges(np.empty(0, POINT), table, lookup)

    valid = None if picture.valid is None else np.ascontiguousarray(picture.valid).view(np.uint8)
    grey, chroma = pyramid.luma(picture.pixels), pyramid.half_size_chroma(picture.pixels)
    noise = measure_noise(grey, valid)
    if noise.impulses:
        grey, chroma = remove_impulses(grey), [remove_impulses(plane) for plane in chroma]
        noise = measure_noise(grey, valid)

    parts, start, count = [], 0, 0
    for level, (planes, seen) in enumerate(pyramid.levels(grey, chroma, valid)):
        height, width = shapes[level]
        gain = NOISE_GAIN[0] if level == 0 else NOISE_GAIN[1] / 2 ** (level - 1)
        gradient_noise = gain * noise.deviation * len(planes) ** 0.5
        texture = measure_texture(planes, seen)
        high = max(_threshold(noise, gradient_noise, texture, level), 1e-3)
        table[level] = start, width, height, 2**level, texture, STEP_GAIN * noise.extent

        marks, room = mark_peaks(planes, HYSTERESIS * high, high)
        own_lookup = lookup[start : start + height * width].reshape(height, width)
        if seen is not None:
            marks *= seen
            own_lookup += seen
            own_lookup -= 1
        points = np.empty(room, POINT)
        traced = trace(planes, marks, points, own_lookup, count, level)
        parts.append(points[:traced].view(np.uint8))
        start, count = start + height * width, count + traced
    return Edges(np.concatenate(parts).view(POINT), table, lookup)
