"""Tables of x, y and r: CSV, TSV or plain text, with or without a header."""

import csv
import io
import re
from pathlib import Path
from typing import NamedTuple

from circledetect.files.spreadsheet import from_text
from circledetect.labels.numbers import decimal_mark, readings
from circledetect.labels.records import Entry, LabelError, LabelFile, NotLabels

# None stands for runs of white space.
_DELIMITERS = ("\t", ";", ",", "|", None)
# Headings, in lower case and without punctuation or a unit of pixels.
_HEADINGS = {
    "x": re.compile(r"(c|cent(er|re|roid))?x|x(c|0|cent(er|re))"),
    "y": re.compile(r"(c|cent(er|re|roid))?y|y(c|0|cent(er|re))"),
    "r": re.compile(r"r|rad|radius"),
    "diameter": re.compile(r"d|dia|diam|diameter"),
    "file": re.compile(r"(file|image|img|imagefile)(name|path)?|path"),
}
_PIXEL_UNIT = re.compile(r"(in)?(px|pixels?)$")
# Such as #DIV/0!, #N/A, or the ##### of a narrow column: a lost value, and no comment.
_SPREADSHEET_ERROR = re.compile(r"#(\S+[!?]|N/[AD]|NV|##+)")
# A radius and a diameter that were each rounded to whole pixels can be this far from agreeing.
ROUNDING_SLACK = 1.5
# The last is a no-break space in an undecoded legacy code page.
_PADDING = " \t\r\n\xa0\u200b\ufeff\udca0"
_TOO_MANY_HINT = "; give each column a heading, and put semicolons between decimal commas"


class _Row(NamedTuple):
    line: int
    cells: list[str]
    """Without the blank ones at the end."""

    def numbers(self) -> int:
        return sum(bool(readings(cell)) for cell in self.cells)


class _Layout(NamedTuple):
    delimiter: str | None
    columns: dict[str, int]
    width: int
    body: list[_Row]


def read_table(path: Path, text: str, *, must_name_images: bool = False) -> LabelFile:
    splits = {delimiter: _split(text, delimiter) for delimiter in _DELIMITERS}
    layout = _with_header(path, splits, must_name_images)
    if layout is None and must_name_images:
        raise NotLabels(f"{path}: not named after an image, and has no columns file, x, y and r")
    layout = layout or _without_header(path, splits)
    columns = layout.columns
    mark = decimal_mark((cell for row in layout.body for cell in row.cells), layout.delimiter)
    entries: dict[str | None, Entry] = {} if "file" in columns else {None: Entry(str(path))}
    for row in layout.body:
        place = f"{path}, line {row.line}"
        # White space cannot hold an empty cell, so a short row may have shifted.
        shifted = layout.delimiter is None and 1 < len(row.cells) < layout.width
        if shifted or len(row.cells) > layout.width:
            raise LabelError(
                f"{place}: expected {layout.width} values, got {len(row.cells)}"
                + ("" if shifted else _TOO_MANY_HINT)
            )
        padded = row.cells + [""] * layout.width
        cells = {name: padded[index] for name, index in columns.items()}
        image = cells.pop("file", None)
        if image == "":
            raise LabelError(f"{place}: the file column is blank")
        entry = entries.setdefault(image and from_text(image), Entry(place))
        if image is None or any(cells.values()):  # A name alone is an image with no circles.
            entry.add(place, *_circle(place, cells, mark))
    return LabelFile(entries, lists_empty_images="file" not in columns)


def _split(text: str, delimiter: str | None) -> list[_Row]:
    """The rows that are not blank; none if the text cannot be split this way."""
    lines = io.StringIO(text, newline="")
    if delimiter is None:
        split = [(number, line.split()) for number, line in enumerate(lines, start=1)]
    else:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            split = [(reader.line_num, cells) for cells in reader]
        except csv.Error:
            return []
    rows = []
    for number, cells in split:
        cells = [cell.strip(_PADDING) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if any(cell.strip(",;") for cell in cells):
            rows.append(_Row(number, cells))
    return rows


def _meaning(heading: str) -> str | None:
    """
    >>> _meaning("Center X (px)"), _meaning("x_um")
    ('x', None)
    """
    word = _PIXEL_UNIT.sub("", re.sub(r"[\W_]", "", heading.casefold()))
    if "," in heading or ";" in heading:  # Several headings, split at the wrong delimiter.
        return None
    return next((name for name, pattern in _HEADINGS.items() if pattern.fullmatch(word)), None)


def _with_header(
    path: Path, splits: dict[str | None, list[_Row]], must_name_images: bool
) -> _Layout | None:
    for delimiter, rows in splits.items():
        for index, row in enumerate(rows):
            if row.numbers() >= 3:  # The data has begun.
                break
            headings = row.cells
            next_widths = [len(below.cells) for below in rows[index + 1 : index + 2]]
            if delimiter is None and headings[0] == "#" and next_widths == [len(headings) - 1]:
                headings = headings[1:]  # NumPy's savetxt writes the header as a comment.
            names = [_meaning(cell) for cell in headings]
            columns = {name: position for position, name in enumerate(names) if name}
            if not ({"x", "y"} <= columns.keys() and columns.keys() & {"r", "diameter"}):
                continue
            if must_name_images and "file" not in columns:
                return None
            for name in columns:
                if names.count(name) > 1:
                    raise LabelError(f"{path}, line {row.line}: several columns could be {name}")
            body = [
                below
                for below in rows[index + 1 :]
                # Joined files repeat their header; a file's name may start like a comment.
                if below.cells != row.cells
                and (not _is_comment(below) or (columns.get("file") == 0 and below.numbers() >= 3))
            ]
            return _Layout(delimiter, columns, len(headings), body)
    return None


def _is_comment(row: _Row) -> bool:
    return row.cells[0].startswith("#") and not _SPREADSHEET_ERROR.fullmatch(row.cells[0])


def _without_header(path: Path, splits: dict[str | None, list[_Row]]) -> _Layout:
    def fit(delimiter: str | None) -> tuple[int, int]:
        counts = [row.numbers() for row in splits[delimiter]]
        return counts.count(3), sum(counts)

    delimiter = max(splits, key=fit)
    lines = [row for row in splits[delimiter] if not _is_comment(row)]
    # A title may come first, but not a row with a cell for each column: that may be a header.
    rows = lines[:]
    while rows and len(rows[0].cells) < 3 and not rows[0].numbers():
        rows.pop(0)
    if (lines and not rows) or (rows and not rows[0].numbers()):
        first = (rows or lines)[0]
        raise LabelError(
            f"{path}, line {first.line}: expected three numbers, or a header with x, y and r (or "
            f"radius, or diameter) in pixels; got {(delimiter or ' ').join(first.cells)[:80]!r}"
        )
    if rows and len(rows[0].cells) == 1 and rows[0].cells[0].isdecimal():
        count = rows.pop(0)
        if float(count.cells[0]) != len(rows):
            raise LabelError(
                f"{path}, line {count.line}: the count is {count.cells[0]}, "
                f"but the rows below it number {len(rows)}"
            )
    return _Layout(delimiter, {"x": 0, "y": 1, "r": 2}, 3, rows)


def _circle(place: str, cells: dict[str, str], mark: str | None) -> tuple[float, float, float]:
    x, y = (_value(place, name, cells[name], mark) for name in "xy")
    sizes = {name: cells[name] for name in ("r", "diameter") if cells.get(name)}
    if not sizes:
        raise LabelError(f"{place}: the {'radius' if 'r' in cells else 'diameter'} is missing")
    values = {name: _value(place, name, cell, mark) for name, cell in sizes.items()}
    r = values["r"] if "r" in values else values["diameter"] / 2
    if abs(values.get("diameter", 2 * r) - 2 * r) > ROUNDING_SLACK:
        raise LabelError(
            f"{place}: r is {sizes['r']} but diameter is {sizes['diameter']}; clear one of them"
        )
    return x, y, r


def _value(place: str, name: str, cell: str, mark: str | None) -> float:
    values = readings(cell)
    if not values:
        raise LabelError(f"{place}: {name} must be a number, got {cell!r}")
    if mark in values:
        return values[mark]
    low, high = min(values.values()), max(values.values())
    if low != high:
        raise LabelError(
            f"{place}: {name} is {cell}, which could be {low:g} or {high:g}; "
            "save the numbers with one decimal mark and no thousands separator"
        )
    return low
