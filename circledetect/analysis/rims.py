"""From candidates to distinct, measured rims, each with the classifier's odds."""

from typing import NamedTuple

import numpy as np

from circledetect.analysis._refine import refine
from circledetect.analysis._suppress import accept
from circledetect.analysis.classifier import EXACTNESS, ODDS, Classifier, Table
from circledetect.edges.vector import Edges
from optimizers.space import Array

# Columns of struct Rim, in _features.pxd, and of struct Measurement, in _measure.pxd.
FIRST_FEATURE, IS_LOOSE, IS_UNFITTED, BLURRED = 8, 8, 9, 11
FIT_QUALITY = slice(14, 19)  # From `offset` to `ovality`.
COVERAGE, RESIDUAL, CENTRE_ERROR, RADIUS_ERROR, POLARITY, STROKE, CLAIMED = range(5, 12)

# Rims under these log-odds are doubtful: they have no say about others, nor others about them.
TENTATIVE = -3.0
# Rims claim their edges in order of merit: the log of the probability, times this, and then
# how exact the classifier expects the fit to be.
DOUBT_COST = 2.0
# Where that is a near thing, the finer level measures better.
LEVEL_COST = 0.12


class Rims(NamedTuple):
    """In the order in which they were accepted."""

    measured: Array
    fitted: Table
    judged: Table
    tried: int
    """How many fits they were chosen from."""

    def take(self, rows: np.ndarray) -> "Rims":
        return Rims(self.measured[rows], self.fitted[rows], self.judged[rows], self.tried)


def distinct_rims(
    edges: Edges, candidates: Table, classifier: Classifier, doubtful: bool = False
) -> Rims:
    fitted = refine(edges.view, candidates, classifier.ellipses)
    judged, _ = classifier.rims(edges, fitted[:, :5], fitted[:, FIRST_FEATURE:])
    odds = judged[:, ODDS]
    cost = DOUBT_COST * np.logaddexp(0, -odds) + LEVEL_COST * fitted[:, BLURRED]
    order = np.argsort(cost - judged[:, EXACTNESS], kind="stable")
    tentative = odds.take(order) > TENTATIVE
    order = np.concatenate([order[tentative], order[~tentative]]) if doubtful else order[tentative]
    measured, rows = accept(edges.view, fitted, order, classifier.ellipses)
    return Rims(measured, fitted.take(rows, axis=0), judged.take(rows, axis=0), len(fitted))
