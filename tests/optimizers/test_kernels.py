"""The compiled loops against plain NumPy."""

import numpy as np
import pytest

from optimizers._neighbours import dominant, nearest, survivors
from optimizers._pairs import (
    blend_scalings,
    draw_nearby,
    link_newcomers,
    mean_gaussian,
    strongest_pull,
)


def distances(these, those):
    return np.linalg.norm(these[:, None] - those, axis=2)


@pytest.fixture(params=[(1,), (1, 1), (1, 0, 1), (100, 0.01, 1), (1,) * 7], ids=str)
def points(request):
    """Heavy-tailed, so that the grid's cells are filled very unevenly."""
    return np.random.default_rng(0).standard_t(2, (150, len(request.param))) * request.param


def test_nearest(points):
    queries, members = 3 * points[:60], points[60:]
    assert np.array_equal(nearest(queries, members), distances(queries, members).argmin(axis=1))


@pytest.mark.parametrize("radius", [0, 0.3, 2, 1e6])
@pytest.mark.parametrize("limit", [0, 5, 1000])
def test_survivors(points, radius, limit):
    gaps, kept = distances(points, points), []
    for row in range(len(points)):
        if (gaps[row, kept] >= radius).all():
            kept.append(row)
    assert survivors(points, radius, limit).tolist() == kept[:limit]


@pytest.mark.parametrize("radius", [0.3, 2, 1e6])
def test_dominant(points, radius):
    expected = (distances(points, points) < radius).argmax(axis=1)
    assert np.array_equal(dominant(points, radius), expected)


def test_grids_take_coincident_and_non_finite_points():
    assert survivors(np.ones((9, 2)), 0.1, 9).tolist() == [0]
    odd = np.array([[np.nan, 0], [0, 0], [np.inf, -np.inf], [0.5, 0]])
    assert survivors(odd, 1, 9).tolist() == [0, 1, 2]
    assert dominant(odd, 1).tolist() == [0, 1, 2, 1]
    assert nearest(np.array([[0.4, 0.0]]), odd).tolist() == [3]


def test_strongest_pull(points):
    charges = np.linspace(1, 0.1, len(points)).round(2)
    forces = charges / (distances(points, points) ** 2 + np.eye(len(points)))
    forces[charges <= charges[:, None]] = 0
    expected = np.where(forces.any(axis=1), forces.argmax(axis=1), np.arange(len(points)))
    assert np.array_equal(strongest_pull(points, charges), expected)


def test_draw_nearby(points):
    centres, draws = np.array([0, 7, 149]), np.random.default_rng(1).random((3, 40))
    gaps = distances(points[centres], points)
    wheels = (1 / np.where(gaps > 0, gaps, np.inf)).cumsum(axis=1)
    expected = (wheels[:, None] > (draws * wheels[:, -1:])[..., None]).argmax(axis=2)
    assert np.array_equal(draw_nearby(points, centres, draws), expected)


def test_link_newcomers(points):
    rows, gaps = np.zeros((150, 4), np.intp), np.full((150, 4), np.inf)
    for first, end in ((0, 2), (2, 90), (90, 150)):
        link_newcomers(points[:end], first, rows[:end], gaps[:end])
    assert np.array_equal(rows, distances(points, points).argsort(axis=1)[:, 1:5])


def test_blend_scalings(points):
    heights, peaks, exponents = np.linspace(0, 1, 150), np.array([149, 70]), np.array([0.5, 2])
    weights = 1 / (distances(points, points[peaks]) + 1e-30)
    scaled = np.minimum(heights[:, None] / heights[peaks], 1) ** exponents
    expected = np.average(scaled, axis=1, weights=weights)
    assert blend_scalings(points, heights, peaks, exponents) == pytest.approx(expected)


@pytest.mark.parametrize(
    "call",
    [
        lambda p: nearest(p, p[:0]),
        lambda p: nearest(p, p[:, :1]),
        lambda p: survivors(p, 1, -1),
        lambda p: strongest_pull(p, np.ones(2)),
        lambda p: draw_nearby(p, np.array([3]), np.zeros((1, 1))),
        lambda p: link_newcomers(p, 0, np.zeros((2, 1), np.intp), np.zeros((3, 1))),
        lambda p: blend_scalings(p, np.ones(3), np.array([-1]), np.ones(1)),
    ],
)
def test_mismatched_arrays_are_refused(call):
    with pytest.raises(ValueError, match="expected"):
        call(np.zeros((3, 2)))


def test_mean_gaussian(points):
    places, sources = points[:60], points[60:]
    expected = np.exp(-0.7 * distances(places, sources) ** 2).mean(axis=1)
    assert mean_gaussian(places, sources, 0.7) == pytest.approx(expected, abs=1e-14)
    assert not mean_gaussian(places * np.nan, sources, 0.7).any()
