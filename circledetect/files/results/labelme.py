"""LabelMe's JSON: one file for each image, in which circles can be corrected by hand."""

import json

from circledetect.files.results.layout import Layout, Record

# The release of LabelMe whose files these are modelled on.
LABELME_VERSION = "5.4.1"
# LabelMe measures from the top-left pixel's corner, and we from its centre.
HALF_PIXEL = 0.5
_DECIMALS = 3


class LabelMe(Layout):
    def entry(self, record: Record) -> str:
        """`record.file` must be the image's path as seen from the label file's folder."""
        shapes: list[dict[str, object]] = []
        for circle in record.circles:
            x, y = (round(value + HALF_PIXEL, _DECIMALS) for value in circle[:2])
            # The rim point is the handle for resizing, so it goes towards the image's middle.
            rim = x + circle.r if 2 * x < record.width else x - circle.r
            shapes.append(
                {
                    "label": "circle",
                    "points": [[x, y], [round(rim, _DECIMALS), y]],
                    "group_id": None,
                    "description": "",
                    "shape_type": "circle",
                    "flags": {},
                }
            )
        document: dict[str, object] = {
            "version": LABELME_VERSION,
            "flags": {},
            "shapes": shapes,
            "imagePath": record.file,
            "imageData": None,
            "imageHeight": record.height,
            "imageWidth": record.width,
        }
        return json.dumps(document, indent=2) + "\n"
