import pytest

from circledetect import detect


@pytest.mark.parametrize(
    ("method", "preset"), [("cab", "auto"), ("rht", "paper"), ("hough", "auto"), ("opencv", "auto")]
)
def test_every_kind_of_method_knows_bright_from_dark(method, preset, discs):
    dark = discs.draw([(70, 60, 30)])
    for image, own, other in ((dark, "dark", "bright"), (255 - dark, "bright", "dark")):
        discs.check(detect(image, method, preset=preset, polarity=own)[:1], [(70, 60, 30)])
        assert len(detect(image, method, preset=preset, polarity=other)) == 0
