"""The VGG Image Annotator's JSON, version 2: a saved project, or its exported annotations."""

from pathlib import Path
from typing import Any

from circledetect.labels.records import Entry, LabelError, LabelFile, number

_RADII = {"circle": ("r", "r"), "ellipse": ("rx", "ry")}


def _images(document: dict[str, Any]) -> list[Any]:
    images = document.get("_via_img_metadata", document)
    return list(images.values()) if isinstance(images, dict) else []


def is_via(document: dict[str, Any]) -> bool:
    return any(isinstance(image, dict) and "regions" in image for image in _images(document))


def read_via(path: Path, document: dict[str, Any]) -> LabelFile:
    entries: dict[str | None, Entry] = {}
    for position, image in enumerate(_images(document), start=1):
        match image:
            case {"filename": str(name), "regions": list(regions)}:
                pass
            case {"filename": str(name), "regions": dict(numbered)}:  # As version 1 wrote them.
                regions = list(numbered.values())
            case _:
                raise LabelError(f"{path}, image {position}: expected a filename and regions")
        if name in entries:
            raise LabelError(f"{path}, image {position}: {name} is listed twice")
        entry = entries[name] = Entry(f"{path}, {name}")
        for index, region in enumerate(regions, start=1):
            _add_region(entry, f"{entry.place}, region {index}", region)
    return LabelFile(entries)


def _add_region(entry: Entry, place: str, region: object) -> None:
    match region:
        case {"shape_attributes": {"name": str(kind), **shape}}:
            if kind in _RADII:
                keys = ("cx", "cy", *_RADII[kind])
                entry.add_drawn(place, *(number(place, key, shape.get(key)) for key in keys))
            else:
                entry.other_shapes[kind] += 1
        case _:
            raise LabelError(f"{place}: expected shape_attributes with a name")
