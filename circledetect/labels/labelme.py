"""LabelMe's JSON: one image's shapes, of which a circle is its centre and any point of its rim."""

import math
from pathlib import Path
from typing import Any

from circledetect.labels.records import Entry, LabelError, LabelFile, number


def is_labelme(document: dict[str, Any]) -> bool:
    return isinstance(document.get("shapes"), list)


def read_labelme(path: Path, document: dict[str, Any]) -> LabelFile:
    entry = Entry(str(path))
    size = document.get("imageWidth"), document.get("imageHeight")
    if isinstance(size[0], int) and isinstance(size[1], int):
        entry.size = size[0], size[1]
    for index, shape in enumerate(document["shapes"], start=1):
        place = f"{path}, shape {index}"
        if not isinstance(shape, dict):
            raise LabelError(f"{place}: expected an object, got {shape!r}")
        kind = shape.get("shape_type") or "polygon"  # Early versions drew nothing else.
        if kind != "circle":
            entry.other_shapes[str(kind)] += 1
            continue
        match shape.get("points"):
            case [[x, y], [rim_x, rim_y]]:
                values = [number(place, "each coordinate", v) for v in (x, y, rim_x, rim_y)]
                radius = math.dist(values[:2], values[2:])
                entry.add_drawn(place, values[0], values[1], radius, radius)
            case points:
                raise LabelError(f"{place}: a circle needs two [x, y] points, got {points!r}")
    # LabelMe itself pairs files by stem, and imagePath goes stale when they are renamed.
    return LabelFile({None: entry})
