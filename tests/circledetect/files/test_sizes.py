import math

import pytest

from circledetect.files.results.sizes import PixelSize, summarize


def test_statistics_match_values_worked_out_by_hand():
    # Squares sum to 120 and cubes to 800; the squared deviations from 5 sum to 20.
    sd = math.sqrt(20 / 3)
    assert summarize([8, 2, 6, 4]) == pytest.approx((4, 5, sd, 20 * sd, 2.6, 5, 7.4, 800 / 120))


def test_too_few_circles_give_no_statistic():
    assert summarize([]).number == 0
    assert math.isnan(summarize([]).mean)
    assert summarize([3]).sauter == 3
    assert math.isnan(summarize([3]).sd)


@pytest.mark.parametrize("text", ["0.65um", ".65 \u00b5m", "6.5e-1\u03bcm", "0.65um/px"])
def test_pixel_sizes(text):
    assert PixelSize.parse(text) == (0.65, "um")


@pytest.mark.parametrize("text", ["0.65", "um", "0um", "-1mm", "1e999m", "0,65um", "2 furlongs"])
def test_bad_pixel_sizes(text):
    with pytest.raises(ValueError, match=r"such as 0\.65um"):
        PixelSize.parse(text)
