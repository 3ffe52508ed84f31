"""CVAT's XML 1.1 for images, in which a circle is an ellipse with equal radii."""

from pathlib import Path
from xml.parsers import expat

from circledetect.labels.records import Entry, LabelError, LabelFile, NotLabels, number


def read_cvat(path: Path, text: str) -> LabelFile:
    # Unlike ElementTree, the parser beneath it knows the line that it is on.
    parser = expat.ParserCreate("utf-8")
    entries: dict[str | None, Entry] = {}
    parents: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        place = f"{path}, line {parser.CurrentLineNumber}"
        match [*parents, tag]:
            case [root] if root != "annotations":
                raise NotLabels(f"{path}: not CVAT's XML, whose root is <annotations>")
            case [_, "track"]:
                raise LabelError(f"{place}: tracks are not read; export as CVAT for images 1.1")
            case [_, "image"]:
                name = attributes.get("name")
                if not name or name in entries:
                    raise LabelError(f"{place}: each image needs a name of its own, got {name!r}")
                entries[name] = Entry(place, size=_size(place, attributes))
            case [_, "image", "ellipse"]:
                values = (number(place, k, attributes.get(k)) for k in ("cx", "cy", "rx", "ry"))
                next(reversed(entries.values())).add_drawn(place, *values)
            case [_, "image", kind] if kind != "tag":  # A tag describes the whole image.
                next(reversed(entries.values())).other_shapes[kind] += 1
        parents.append(tag)

    def refuse_entities(*_: object) -> None:
        raise NotLabels(f"{path}: not CVAT's XML, which declares no entities")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: parents.pop()
    parser.EntityDeclHandler = refuse_entities
    try:
        parser.Parse(_as_utf8(text), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise LabelError(f"{path}, line {error.lineno}: damaged XML: {cause}") from None
    return LabelFile(entries)


def _as_utf8(text: str) -> bytes:
    """Bytes of a legacy code page are read as Latin-1, the only one that XML files tend to use."""
    try:
        return text.encode()
    except UnicodeEncodeError:
        return text.encode("utf-8", "surrogateescape").decode("latin-1").encode()


def _size(place: str, attributes: dict[str, str]) -> tuple[int, int] | None:
    if not {"width", "height"} <= attributes.keys():
        return None
    width, height = (round(number(place, key, attributes[key])) for key in ("width", "height"))
    return width, height
