"""What every reader of labels returns, and the checks that they share."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from circledetect.files.results.labelme import HALF_PIXEL

# An ellipse dragged to look round is a circle if its two radii are within this share.
ROUNDNESS_TOLERANCE = 0.02
# Far beyond any image, and small enough that areas and distances cannot overflow.
LARGEST_VALUE = 1e9


class LabelError(ValueError):
    """Labels are ambiguous or impossible. The message names the file, the place and the cause."""


class NotLabels(LabelError):
    """A file is in none of the forms, which is no fault if it merely lies in the folder."""


class Label(NamedTuple):
    x: float
    y: float
    r: float
    place: str
    """The file and the line or shape, for messages."""


@dataclass
class Entry:
    """What one file says about one image."""

    place: str
    labels: list[Label] = field(default_factory=list)
    size: tuple[int, int] | None = None
    """The width and height of the image that was labelled, if the file records them."""
    other_shapes: Counter[str] = field(default_factory=Counter)

    def add(self, place: str, x: float, y: float, r: float) -> None:
        if not all(abs(value) < LARGEST_VALUE for value in (x, y, r)):
            raise LabelError(f"{place}: x, y and r must be finite pixel values, got {x}, {y}, {r}")
        if r <= 0:
            raise LabelError(f"{place}: the radius must be above 0, got {r:g}")
        self.labels.append(Label(x, y, r, place))

    def add_drawn(self, place: str, x: float, y: float, rx: float, ry: float) -> None:
        """Add an ellipse from a drawing tool, whose origin is the top-left pixel's corner."""
        if min(rx, ry) <= 0:
            raise LabelError(f"{place}: the radius must be above 0, got {min(rx, ry):g}")
        if math.isclose(rx, ry, rel_tol=ROUNDNESS_TOLERANCE):
            self.add(place, x - HALF_PIXEL, y - HALF_PIXEL, (rx + ry) / 2)
        else:
            self.other_shapes["ellipse"] += 1


@dataclass
class LabelFile:
    entries: dict[str | None, Entry]
    """By the image's name as written; None for the image that the file is named after."""
    lists_empty_images: bool = True
    """False for a table with a row for each circle, where an image with none leaves no trace."""


def number(place: str, name: str, value: object) -> float:
    """A finite JSON value or XML attribute."""
    try:
        if isinstance(value, int | float | str) and not isinstance(value, bool):
            result = float(value)
            if math.isfinite(result):
                return result
    except (ValueError, OverflowError):
        pass
    raise LabelError(f"{place}: {name} must be a number, got {value!r}")
