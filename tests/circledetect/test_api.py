from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image

import circledetect
from circledetect import detect


def test_every_public_name_loads():
    assert all(callable(getattr(circledetect, name)) for name in circledetect.__all__)
    assert not hasattr(circledetect, "missing")


def test_paths_arrays_and_pillow_images_agree(discs, tmp_path):
    path = discs.save(tmp_path / "discs.png")
    circles = detect(discs.image)
    discs.check(circles)
    assert detect(path) == detect(str(path)) == detect(Image.open(path)) == circles
    discs.check(detect(Image.open(path).convert("CMYK")))


@pytest.mark.parametrize("preset", ["auto", "paper"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (60, 80), (60, 80, 3), (60, 80, 4)])
def test_blank_images_have_no_circles(shape, preset):
    assert len(detect(np.full(shape, 7, np.uint8), preset=preset)) == 0


def test_radius_range_and_count(discs):
    discs.check(detect(discs.image, min_radius=17, max_radius=23), discs.truth[:1])
    discs.check(detect(discs.image, min_radius=0))
    assert len(detect(discs.image, min_radius=5000)) == 0
    assert detect(discs.image, max_circles=2) == detect(discs.image)[:2]


def test_polarity_and_outermost_tell_a_washer_from_its_hole(discs):
    washer = np.minimum(discs.draw([(80, 60, 45)], ground=0, ink=220), discs.draw([(80, 60, 18)]))
    discs.check(detect(washer, polarity="dark"), [(80, 60, 18)])
    discs.check(detect(washer, polarity="bright"), [(80, 60, 45)])
    discs.check(detect(washer, outermost=True), [(80, 60, 45)])


def test_exclude_border(discs):
    truth = [(10, 60, 30), (100, 60, 20)]
    discs.check(detect(discs.draw(truth)), truth)
    discs.check(detect(discs.draw(truth), exclude_border=True), truth[1:])


def test_roi_keeps_the_whole_images_coordinates(discs):
    discs.check(detect(discs.image, roi=(75, 10, 500, 70)), discs.truth[1:2])


def test_masks_and_nan_hide_circles(discs, tmp_path):
    keep = np.ones(discs.image.shape, bool)
    keep[:76, 72:] = False
    white = keep.astype(np.uint8) * 255
    Image.fromarray(white).save(tmp_path / "mask.jpg")
    Image.fromarray(np.dstack([0 * white] * 3 + [white])).save(tmp_path / "alpha.png")
    for mask in (keep, keep.astype(int), tmp_path / "mask.jpg", tmp_path / "alpha.png"):
        discs.check(detect(discs.image, mask=mask), discs.truth[[0, 2]])
    discs.check(detect(np.where(keep, discs.image, np.nan)), discs.truth[[0, 2]])
    discs.check(detect(discs.image, mask=keep, roi=(10, 5, 150, 65)), discs.truth[:1])


def test_the_outline_of_a_round_mask_is_not_a_circle(discs):
    inside = discs.draw([(80, 60, 50)]) < 128
    image = discs.draw([(80, 60, 15)])
    discs.check(detect(np.where(inside, image, np.nan)), [(80, 60, 15)])
    discs.check(detect(image * inside, mask=inside), [(80, 60, 15)])


def test_threads_get_the_same_circles(discs):
    noise = np.random.default_rng(0).normal(0, 5, (8, *discs.image.shape))
    images = list(discs.image + noise)
    alone = [detect(image) for image in images]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(detect, images * 4)) == alone * 4


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"method": "magic"}, ValueError, "cab.*magic"),
        ({"min_radius": -1}, ValueError, "min_radius.*got -1"),
        ({"min_radius": "3"}, TypeError, "min_radius.*got '3'"),
        ({"max_radius": np.nan}, ValueError, "max_radius.*got nan"),
        ({"max_radius": 0}, ValueError, "leave it out"),
        ({"min_radius": 9, "max_radius": 5}, ValueError, r"min_radius \(9\), got 5"),
        ({"seed": -1}, ValueError, "seed"),
        ({"seed": 1.5}, TypeError, "seed"),
        ({"min_score": 50}, ValueError, "from 0 to 1, got 50"),
        ({"max_circles": True}, TypeError, "max_circles"),
        ({"polarity": "light"}, ValueError, "bright, dark or any"),
        ({"outermost": "no"}, TypeError, "True or False"),
        ({"roi": (1, 2, 3)}, ValueError, "x, y, width, height"),
        ({"roi": (0, 0, 0, 5)}, ValueError, "width"),
        ({"roi": (30, 0, 5, 5)}, ValueError, "overlap the 30 x 20 image"),
        ({"mask": np.ones((30, 20))}, ValueError, "30 x 20, got 20 x 30"),
        ({"mask": np.ones(5)}, ValueError, "mask: "),
        ({"population": 0}, ValueError, "population"),
    ],
)
def test_bad_arguments_say_what_was_expected_and_what_came(arguments, error, words):
    with pytest.raises(error, match=words):
        detect(np.zeros((20, 30)), **arguments)
