"""What a picture's noise is like, and so how strong an edge must be."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from circledetect.edges._noise import clamp_impulses, sample_gradients, sample_pixels

Plane = NDArray[Any]
Mask = NDArray[np.uint8] | None

# Enough pixels to know a quantile to a few percent.
SAMPLES = 1024
# A pixel is an impulse when it stands out from its neighbours by this many standard deviations
# of the noise, and by this share of the picture's range.
IMPULSE_DEVIATIONS = 4.0
IMPULSE_CONTRAST = 0.15
# Fewer impulses than this share of the pixels break too few edges to be worth a filter.
IMPULSE_SHARE = 0.001
# Medians and quartiles in units of the standard deviation: of |normal|, and of Rayleigh.
HALF_NORMAL_MEDIAN = 0.6745
RAYLEIGH_QUARTILE = 0.7585


@dataclass(frozen=True)
class Noise:
    """In grey levels."""

    deviation: float
    step: float
    """The quantization step."""
    extent: float
    """From the darkest pixel to the brightest."""
    impulses: bool


def _quantile(values: NDArray[np.float32], share: float) -> float:
    """Reorders the values."""
    if len(values) == 0:
        return 0.0
    rank = int(share * len(values))
    values.partition(rank)
    return float(values[rank])


def extent_of(plane: Plane, valid: Mask = None) -> float:
    if valid is None:  # Faster than OpenCV, which also finds where they are.
        return float(plane.max()) - float(plane.min())
    darkest, brightest, _, _ = cv2.minMaxLoc(plane, valid)
    return brightest - darkest


def measure_noise(plane: Plane, valid: Mask) -> Noise:
    (bends, excess), step = sample_pixels(plane, valid, SAMPLES)
    deviation = _quantile(bends, 0.5) / HALF_NORMAL_MEDIAN
    extent = extent_of(plane, valid)
    standing_out = excess > max(IMPULSE_DEVIATIONS * deviation, IMPULSE_CONTRAST * extent)
    impulses = np.count_nonzero(standing_out) > IMPULSE_SHARE * len(excess)
    return Noise(deviation, min(step, extent), extent, bool(impulses))


def remove_impulses(plane: Plane) -> Plane:
    """Two passes, as the first leaves the middle of three impulses that touch."""
    return clamp_impulses(clamp_impulses(plane))


def measure_texture(planes: NDArray[np.float32], valid: Mask) -> float:
    """The deviation of a gradient component in the quieter parts of a smoothed level."""
    return _quantile(sample_gradients(planes, valid, SAMPLES // 3), 0.25) / RAYLEIGH_QUARTILE
