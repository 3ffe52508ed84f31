"""What a caller may set in the stages."""

import math
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import NamedTuple


class Radii(NamedTuple):
    """The radii searched, in image pixels."""

    smallest: float
    largest: float


# Each setting's kind, least value and greatest value.
_RANGES: dict[str, tuple[type, float, float]] = {
    "population": (Integral, 2, math.inf),
    "memory": (Integral, 1, math.inf),
    "history_probability": (Real, 0, 1),
    "random_probability": (Real, 0, 1),
    "iterations": (Integral, 1, math.inf),
    "sensitivity": (Real, 1e-6, math.inf),
    "canny_low": (Real, 0, math.inf),
    "canny_high": (Real, 0, math.inf),
}


@dataclass(frozen=True)
class Tuning:
    """The published detector's settings. None leaves one to the preset."""

    population: int | None = None
    memory: int | None = None
    history_probability: float | None = None
    random_probability: float | None = None
    iterations: int | None = None
    sensitivity: float | None = None
    canny_low: float | None = None
    canny_high: float | None = None

    def given(self) -> dict[str, float]:
        values = {name: getattr(self, name) for name in _NAMES}
        return {name: value for name, value in values.items() if value is not None}

    def validate(self) -> None:
        given = self.given()
        for name, value in given.items():
            kind, least, most = _RANGES[name]
            noun = "a whole number" if kind is Integral else "a number"
            if isinstance(value, bool) or not isinstance(value, kind):
                raise TypeError(f"{name} must be {noun}, got {value!r}")
            if not (least <= value <= most and math.isfinite(value)):
                span = f"of at least {least:g}" if most == math.inf else f"from {least} to {most}"
                raise ValueError(f"{name} must be {noun} {span}, got {value!r}")
        for lower, upper in (("canny_low", "canny_high"), ("memory", "population")):
            if given.get(lower, 0) > given.get(upper, math.inf):
                raise ValueError(
                    f"{lower} must not exceed {upper}, got {given[lower]} and {given[upper]}"
                )


_NAMES = tuple(field.name for field in fields(Tuning))
