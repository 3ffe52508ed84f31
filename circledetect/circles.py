"""The result of a detection."""

from collections.abc import Iterator
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray


class Circle(NamedTuple):
    """One circle, in pixels. x runs right, y down, and (0, 0) is the top-left pixel's centre."""

    x: float
    y: float
    r: float
    score: float
    """Confidence from 0 to 1; it falls as less of the rim is seen, or the rim is less round."""
    coverage: float
    """The share of the whole rim that edges support."""
    residual: float
    """Root-mean-square distance of the rim's edge points from the circle."""
    centre_error: float
    """Standard error of the centre: the root of the summed variances of x and y."""
    radius_error: float
    """Standard error of the radius."""
    polarity: float
    """1 if brighter than its surroundings (or a bright outline), -1 if darker, 0 if neither."""


class _Column:
    """A read-only array of one of Circle's fields."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._position = Circle._fields.index(name)

    def __get__(self, circles: "Circles", owner: type) -> NDArray[np.float64]:
        if circles is None:
            return self
        return circles._table[:, self._position]


class Circles:
    """An immutable sequence of circles, best first, with each field of Circle as an array.

    >>> circles = Circles([[10, 20, 5, 0.9], [40, 20, 8, 0.6]])
    >>> circles[circles.r > 6].x
    array([40.])
    >>> np.asarray(circles).shape
    (2, 3)
    """

    __slots__ = ("_table",)
    _table: NDArray[np.float64]

    x = _Column()
    y = _Column()
    r = _Column()
    score = _Column()
    coverage = _Column()
    residual = _Column()
    centre_error = _Column()
    radius_error = _Column()
    polarity = _Column()

    def __init__(self, rows: ArrayLike = ()) -> None:
        """Take rows of Circle's fields in order; those left off after x, y, r are NaN."""
        given = np.asarray(rows, dtype=np.float64)
        width = len(Circle._fields)
        if given.size == 0:
            given = given.reshape(0, width)
        if given.ndim != 2 or not 3 <= given.shape[1] <= width:
            raise ValueError(f"expected rows of 3 to {width} numbers, got shape {given.shape}")
        table = np.full((len(given), width), np.nan)
        table[:, : given.shape[1]] = given
        table.flags.writeable = False
        object.__setattr__(self, "_table", table)

    @property
    def diameter(self) -> NDArray[np.float64]:
        return 2 * self.r

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Circles is immutable")

    def __reduce__(self) -> tuple[type, tuple[NDArray[np.float64]]]:
        return Circles, (self._table,)

    def __len__(self) -> int:
        return len(self._table)

    def __iter__(self) -> Iterator[Circle]:
        return map(Circle._make, self._table.tolist())

    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> Circle: ...
    @overload
    def __getitem__(self, key: slice | list[int] | list[bool] | NDArray[Any]) -> "Circles": ...
    def __getitem__(self, key: Any) -> "Circle | Circles":
        if isinstance(key, tuple):
            raise TypeError("Circles takes one index; use numpy.asarray(circles) for columns")
        rows = self._table[key]
        return Circle._make(rows.tolist()) if rows.ndim == 1 else Circles(rows)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._table[:, :3], dtype=dtype)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Circles):
            return NotImplemented
        return np.array_equal(self._table, other._table, equal_nan=True)

    def __repr__(self) -> str:
        rows = np.array2string(self._table[:, :4], precision=2, suppress_small=True, threshold=80)
        return f"<{len(self)} circles (x, y, r, score)\n{rows}>" if len(self) else "<0 circles>"
