import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from circledetect.edges._noise import clamp_impulses, sample_gradients, sample_pixels
from circledetect.edges.noise import measure_noise, remove_impulses


def ranked_neighbours(image):
    patches = sliding_window_view(image.astype(float), (3, 3)).reshape(-1, 9)
    return np.sort(np.delete(patches, 4, axis=1), axis=1)


@pytest.mark.parametrize("dtype", [np.uint8, np.float32])
def test_clamping_matches_numpy(dtype):
    image = np.random.default_rng(0).uniform(0, 255, (23, 57)).astype(dtype)
    expected, ranked = image.copy(), ranked_neighbours(image)
    expected[1:-1, 1:-1] = image[1:-1, 1:-1].ravel().clip(*ranked[:, [1, 6]].T).reshape(21, 55)
    np.testing.assert_array_equal(clamp_impulses(image), expected)


def test_samples_match_numpy_and_reach_every_valid_pixel():
    rng = np.random.default_rng(0)
    image = rng.uniform(0, 255, (7, 9)).astype(np.float32)
    valid = (rng.random(image.shape) < 0.7).astype(np.uint8)
    inner, ranked = valid[1:-1, 1:-1].ravel() > 0, ranked_neighbours(image)
    centres = image[1:-1, 1:-1].ravel()
    gy, gx = np.gradient(image)
    expected = [
        np.abs(np.diff(np.diff(image, 2, axis=0), 2, axis=1)).ravel() / 6,
        np.maximum(centres - ranked[:, 6], ranked[:, 1] - centres),
        np.hypot(gx, gy)[1:-1, 1:-1].ravel(),
    ]
    sampled = [*sample_pixels(image, valid, 500)[0], sample_gradients(image[None], valid, 500)]
    for got, wanted in zip(sampled, expected, strict=True):
        np.testing.assert_allclose(np.unique(got), np.unique(wanted[inner]), atol=1e-3)


def test_noise_is_measured_beside_edges(discs, photograph):
    noise = measure_noise(photograph(discs.image, noise=7), None)
    assert noise.deviation == pytest.approx(7, rel=0.15)
    assert noise.step == 1
    assert not noise.impulses


def test_impulses_go_and_a_thin_line_stays():
    line = np.full((80, 120), 200, np.uint8)
    line[40] = 0
    speckled = line.copy()
    speckled[5:35:4, 5:115:3] = 0
    assert measure_noise(speckled, None).impulses
    np.testing.assert_array_equal(remove_impulses(speckled), line)
