"""Numbers as spreadsheets write them: with either decimal mark, and perhaps grouped."""

import re
from collections.abc import Iterable

_OTHER_MARK = {".": ",", ",": "."}
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?=\{mark}?\d)(\d*|[1-9]\d{{0,2}}([{other}'\u2019\xa0\u202f]\d{{3}})+)"
        rf"(\{mark}\d*)?([eE][+-]?\d+)?"
    )
    for mark, other in _OTHER_MARK.items()
}


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number.

    >>> readings("12,5"), readings("1,234"), readings("n/a")
    ({',': 12.5}, {'.': 1234.0, ',': 1.234}, {})
    """
    cell = cell.replace("\N{MINUS SIGN}", "-")
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", cell).replace(mark, "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(cell)
    }


def decimal_mark(cells: Iterable[str], delimiter: str | None) -> str | None:
    """The mark that a table's numbers use, or None if they leave it open."""
    certain: set[str] = set()
    doubtful: set[str] = set()
    whole_numbers = False
    for cell in cells:
        values = readings(cell)
        if len(values) == 1:
            certain.update(values)
        elif len(set(values.values())) == 2:
            doubtful.update(set(cell) & _OTHER_MARK.keys())
        elif values:
            whole_numbers = True
    marks = certain or doubtful
    if len(marks) != 1:
        return None
    (mark,) = marks
    # Were the mark a thousands separator, the table would also hold values below a thousand.
    usual = "," if delimiter == ";" else "."
    return mark if certain or mark == usual or not whole_numbers else None
