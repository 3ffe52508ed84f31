"""Tables for the docs."""

import math
from collections.abc import Iterable, Sequence


def print_table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for cells in (heading, ["---"] * len(heading), *rows):
        print("| " + " | ".join(cells) + " |")
    print(flush=True)


def figure(value: float, style: str) -> str:
    return "-" if math.isnan(value) else format(value, style)
