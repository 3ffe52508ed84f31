"""CSV: one row for each circle, or with a summary one for each image."""

import csv
import io
from collections.abc import Iterable, Sequence

from numpy.typing import ArrayLike

from circledetect.circles import Circles
from circledetect.files.results.layout import OVERALL, Cell, Failure, Layout, Record
from circledetect.files.spreadsheet import as_text

# Every version starts with file, x, y, r, score, so the frame comes after those.
_FRAME_POSITION = 4


class Csv(Layout):
    def header(self) -> str:
        return self._rows("file", "frame", [list(self.columns(Circles()))])

    def entry(self, record: Record) -> str:
        rows = zip(*self.columns(record.circles).values(), strict=True)
        return self._rows(record.file, record.frame, rows)

    def _rows(self, file: str, frame: Cell, rows: Iterable[Sequence[Cell]]) -> str:
        if self.frames:
            rows = ([*row[:_FRAME_POSITION], frame, *row[_FRAME_POSITION:]] for row in rows)
        return csv_lines(file, rows)


class SummaryCsv(Layout):
    def header(self) -> str:
        return self._row("file", "frame", self.statistics([]))

    def entry(self, record: Record) -> str:
        cells = self.statistics(record.circles.diameter).values()
        return self._row(record.file, record.frame, cells)

    def footer(self, diameters: ArrayLike, failures: Sequence[Failure]) -> str:
        return self._row(OVERALL, None, self.statistics(diameters).values())

    def _row(self, file: str, frame: Cell, cells: Iterable[Cell]) -> str:
        return csv_lines(file, [[frame, *cells] if self.frames else list(cells)])


def csv_lines(file: str, rows: Iterable[Sequence[Cell]]) -> str:
    # The writer quotes a cell that holds any character of its line terminator. Naming these makes
    # it quote what a spreadsheet in another locale would split on, and so start a formula at.
    special = "\r\n;\t"
    quoted = io.StringIO()
    csv.writer(quoted, lineterminator=special).writerow([as_text(file)])
    name = quoted.getvalue().removesuffix(special)
    cells = (",".join(["" if cell is None else str(cell) for cell in row]) for row in rows)
    return "".join(f"{name},{line}\n" for line in cells)
