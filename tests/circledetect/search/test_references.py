import tracemalloc

import numpy as np
import pytest

from circledetect import detect

each_reference = pytest.mark.parametrize("method", ["hough", "opencv"])


@each_reference
def test_the_preset_changes_nothing(discs, method):
    circles = detect(discs.image, method)
    discs.check(circles)
    assert detect(discs.image, method, preset="paper") == circles


@each_reference
def test_the_range_is_honoured(discs, method):
    discs.check(detect(discs.image, method, min_radius=17.5, max_radius=22.5), discs.truth[:1])
    assert len(detect(discs.image, method, min_radius=1e9, max_radius=1e12)) == 0


def test_the_classic_transform_holds_a_few_planes_whatever_the_range(discs):
    image = discs.image
    detect(image, "hough", max_radius=12)  # The import is not counted.
    tracemalloc.start()
    try:
        detect(image, "hough", max_radius=1e6)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 10 * image.size * np.dtype(float).itemsize
