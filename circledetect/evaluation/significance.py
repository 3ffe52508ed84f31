"""Whether two methods' errors differ by more than their runs scatter."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.stats import ranksums


class Comparison(NamedTuple):
    """Wilcoxon's two-sided rank-sum test on two methods' ME, with one value for each run."""

    file: str | None
    """None for the mean over all images."""
    first: str
    second: str
    p: float
    lower: str | None
    """The method whose runs rank lower in ME, which is better; None for a tie."""


def compare(file: str | None, errors: Mapping[str, Sequence[float]]) -> Iterator[Comparison]:
    """Test every pair of methods. One run, or no labelled circle, leaves nothing to test."""
    for first, second in itertools.combinations(errors, 2):
        if len(errors[first]) > 1 and not np.isnan(errors[first]).any():
            statistic, p = ranksums(errors[first], errors[second])
            lower = first if statistic < 0 else second if statistic > 0 else None
            yield Comparison(file, first, second, float(p), lower)
