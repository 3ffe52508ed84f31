import numpy as np
import pytest
from scipy import ndimage

from circledetect.edges._chains import mark_peaks, trace
from circledetect.edges.vector import POINT


def smooth_field(depth, shape=(45, 77)):
    field = np.random.default_rng(depth).normal(0, 100, (depth, *shape))
    return ndimage.gaussian_filter(field, (0, 2, 2)).astype(np.float32)


def gradients(planes):
    gy, gx = np.gradient(planes.astype(float), axis=(1, 2))
    return (gx**2).sum(axis=0), (gy**2).sum(axis=0)


@pytest.mark.parametrize("depth", [1, 3])
def test_marks_match_numpy(depth):
    planes = smooth_field(depth)
    across, down = gradients(planes)
    size = np.sqrt(across + down)
    peaks = [(size > np.roll(size, 1, axis)) & (size >= np.roll(size, -1, axis)) for axis in (1, 0)]
    expected = np.where(across >= down, *peaks) * ((size > 3) + 2 * (size > 7))
    expected = np.pad(expected[2:-2, 2:-2], 2)

    marks, count = mark_peaks(planes, 3, 7)

    np.testing.assert_array_equal(marks, expected)
    assert count == np.count_nonzero(expected) > 200


def test_traced_points_match_numpy():
    planes = smooth_field(1)
    marks, room = mark_peaks(planes, 3, 7)
    before = marks.copy()
    points, lookup = np.empty(room, POINT), np.zeros(marks.shape, np.intc)
    points = points[: trace(planes, marks, points, lookup, 0, 0)]
    assert len(points) > 200

    rows, columns = np.nonzero((lookup > 0) & (before > 0))
    sideways = np.abs(points["nx"]) >= np.abs(points["ny"])
    size = np.sqrt(sum(gradients(planes)))
    scharr = np.outer([3, 10, 3], [-1, 0, 1])
    gx, gy = (ndimage.correlate(planes[0], kernel) for kernel in (scharr, scharr.T))
    checked = set()
    for y, x in zip(rows, columns, strict=True):
        index = lookup[y, x] - 1
        point = points[index]
        if not np.isclose(point["strength"], size[y, x], rtol=1e-5):
            continue  # A neighbour's number, written where no chain runs.
        line = size[y, x - 1 : x + 2] if sideways[index] else size[y - 1 : y + 2, x]
        curve, slope, _ = np.polyfit([-1, 0, 1], line, 2)
        if curve < -0.01 and abs(shift := -slope / (2 * curve)) < 0.7:
            top = (x + shift, y) if sideways[index] else (x, y + shift)
            np.testing.assert_allclose((point["x"], point["y"]), top, atol=2e-3)
        normal = np.array([gx[y, x], gy[y, x]]) / np.hypot(gx[y, x], gy[y, x])
        np.testing.assert_allclose((point["nx"], point["ny"]), normal, atol=1e-4)
        checked.add(index)
    assert len(checked) == len(points)


def test_a_disc_is_one_chain_that_runs_along_its_rim(discs, disc_edges):
    points = disc_edges.points[disc_edges.points["level"] == 0]
    for x, y, r in discs.truth:
        offset = np.hypot(points["x"] - x, points["y"] - y) - r
        rim = points[np.abs(offset) < 1]
        assert len(set(rim["chain"])) == 1
        assert len(rim) > 5.5 * r
        assert np.abs(offset[np.abs(offset) < 1]).max() < 0.2
        advance = np.diff(rim["y"]) * rim["nx"][1:] - np.diff(rim["x"]) * rim["ny"][1:]
        assert advance.min() > -0.1
        assert advance.sum() == pytest.approx(2 * np.pi * r, abs=2)
