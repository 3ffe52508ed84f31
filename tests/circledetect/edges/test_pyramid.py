import cv2
import numpy as np
import pytest
from scipy import ndimage

from circledetect.edges.pyramid import luma_and_chroma, smoothed_levels


def halved(planes):
    height, width = planes.shape[1] // 2, planes.shape[2] // 2
    return planes[:, : 2 * height, : 2 * width].reshape(-1, height, 2, width, 2).mean(axis=(2, 4))


def binomial(planes):
    kernel = np.outer([1, 4, 6, 4, 1], [1, 4, 6, 4, 1])[None] / 256
    return ndimage.correlate(planes.astype(float), kernel, mode="nearest")


@pytest.mark.parametrize("dtype", [np.uint8, np.float32])
def test_the_levels_match_scipy_and_opencv(dtype):
    pixels = np.random.default_rng(0).uniform(0, 255, (199, 261, 3)).astype(dtype)
    ycc = cv2.cvtColor(pixels.astype(np.float32), cv2.COLOR_RGB2YCrCb).transpose(2, 0, 1)
    grey, chroma = luma_and_chroma(pixels)
    np.testing.assert_allclose(grey, ycc[0], atol=0.51)
    np.testing.assert_allclose(chroma, halved(ycc[1:] - 0.5), atol=0.01)

    first, second, third = smoothed_levels(grey, chroma)
    np.testing.assert_allclose(first, binomial(grey[None]), atol=1e-3)
    np.testing.assert_allclose(second, binomial(np.vstack([halved(first), chroma])), atol=1e-3)
    np.testing.assert_allclose(third, binomial(halved(second)), atol=1e-3)


def test_a_grey_picture_in_three_channels_has_no_chroma():
    grey = np.random.default_rng(0).integers(0, 255, (60, 60), np.uint8)
    assert luma_and_chroma(np.dstack([grey] * 3))[1] is None
