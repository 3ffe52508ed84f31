import numpy as np
import pytest

from circledetect import Circles
from circledetect.selection import Region, Selection, select

SHAPE = (100, 200)
SCENE = {
    "coin": (50, 50, 30, 0.9, 1),
    "ring": (52, 50, 20, 0.8, -1),
    "overlapping": (85, 50, 15, 0.7, 1),
    "cut": (190, 50, 25, 0.6, -1),
    "ring in cut": (185, 50, 8, 0.5, 0),
    "centre outside": (130, -5, 20, 0.4, np.nan),
}


def chosen(roi=None, mask=None, **selection):
    circles = Circles([(*row[:4], 1, 0, 0, 0, row[4]) for row in SCENE.values()])
    kept = select(circles, Selection(**selection), Region.of(SHAPE, roi, mask))
    names = {row[3]: name for name, row in SCENE.items()}
    return [names[score] for score in kept.score]


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({}, list(SCENE)),
        ({"min_score": 0.8}, ["coin", "ring"]),
        ({"polarity": "bright"}, ["coin", "overlapping"]),
        ({"polarity": "dark", "max_circles": 1}, ["ring"]),
        ({"outermost": True}, ["coin", "overlapping", "cut", "centre outside"]),
        ({"exclude_border": True}, ["coin", "ring", "overlapping", "ring in cut"]),
        ({"outermost": True, "exclude_border": True}, ["coin", "overlapping"]),
        ({"roi": (80, 0, 60, 500)}, ["overlapping", "centre outside"]),
        ({"roi": (25, 0, 80, 100), "exclude_border": True}, ["ring", "overlapping"]),
    ],
)
def test_choices(options, names):
    assert chosen(**options) == names


def test_a_mask_holds_centres_and_with_exclude_border_rims():
    mask = np.indices(SHAPE)[1] < 90
    assert chosen(mask=mask) == ["coin", "ring", "overlapping"]
    assert chosen(mask=mask, exclude_border=True) == ["coin", "ring"]


def test_outermost_agrees_with_comparing_every_pair():
    rows = np.random.default_rng(0).uniform([0, 0, 2], [200, 100, 25], (200, 3))
    expected = [
        [x, y, r]
        for x, y, r in rows
        if not any(r < big and np.hypot(x - u, y - v) + 0.9 * r <= big for u, v, big in rows)
    ]
    kept = select(Circles(rows), Selection(outermost=True), Region.of(SHAPE))
    assert np.asarray(kept).tolist() == expected
    assert len(expected) < len(rows)
