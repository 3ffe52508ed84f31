"""Join the network's marks with the edges' rims, and judge each thing by both."""

from typing import NamedTuple

import numpy as np

from circledetect.analysis._context import radius_prior
from circledetect.analysis.classifier import (
    EXACTNESS,
    ODDS,
    OUTPUTS,
    Classifier,
    Perceptron,
    Table,
    logistic,
)
from circledetect.analysis.context import among_others
from circledetect.analysis.rims import (
    COVERAGE,
    IS_UNFITTED,
    POLARITY,
    TENTATIVE,
    Rims,
    distinct_rims,
)
from circledetect.analysis.screen import ON_EDGE, TRUSTED
from circledetect.analysis.validated import final_odds, memory_rims
from circledetect.edges.vector import Edges
from circledetect.objects._marks import partners
from circledetect.objects.centres import LEAST_ODDS
from circledetect.objects.layers import MIDDLE_RADIUS
from circledetect.search.memory import Memory
from optimizers.space import Array

# A mark prefers a sure rim to a doubtful one that is up to this many radii nearer.
DOUBT_COST = 0.3
# Log-odds of a mark, or of a rim, that is not there.
NO_MARK, NO_RIM = LEAST_ODDS - 1, -6.0
# What the log-odds lose on new subjects: the mean of both, a rim's alone, and a mark's alone.
PAIR_DOUBT, RIM_DOUBT, MARK_DOUBT = 0.8, 2.0, 0.5
# Texture brings faint marks in numbers; only above these log-odds do they vouch for their like.
SURE_MARK = 1.0
# As many things with rims are assumed, so that a few marks without one prove nothing.
ASSUMED_RIMS = 8


class Things(NamedTuple):
    rows: Array
    """An outline, and the fields of Circle that follow the score."""
    odds: Table
    """Before the fusion's network corrects them."""
    features: Table

    def final_odds(self, fusion: Perceptron) -> Table:
        return np.asarray(self.odds + fusion(self.features)[:, ODDS])


def seeded_rims(
    edges: Edges, memory: Memory, marks: Table, classifier: Classifier
) -> tuple[Rims, Table]:
    """The rims of preset auto, and those at the marks that have none; and their log-odds."""
    rims = memory_rims(edges, memory, classifier, doubtful=False)
    believed = rims.judged[:, ODDS] > 0
    outlines = rims.measured[believed, :3].astype(np.float32)
    marks = marks[partners(marks, outlines, np.zeros(len(outlines), np.float32))[0] < 0]
    seeds = np.zeros((len(marks), 7), np.float32)
    seeds[:, :3], seeds[:, 6] = marks[:, :3], TRUSTED
    seeds[:, 5] = np.log2(marks[:, 2] / MIDDLE_RADIUS).astype(int).clip(0, len(edges.levels) - 1)
    seeded = distinct_rims(edges, seeds, classifier)
    parts = rims.take(believed), seeded, rims.take(~believed)
    joined = Rims(
        np.concatenate([part.measured for part in parts]),
        np.concatenate([part.fitted for part in parts]),
        np.concatenate([part.judged for part in parts]),
        rims.tried + seeded.tried,
    )
    return final_odds(joined, classifier)


def _rimless_share(radii: Table, mark_odds: Table, rim_odds: Table) -> Table:
    """Of the sure marks of about each one's size."""
    sure, no_looks = logistic(mark_odds - SURE_MARK), np.zeros((len(radii), 1), np.float32)
    without, with_rims = (
        np.expm1(2 * radius_prior(radii, np.sqrt(sure * logistic(odds)), no_looks)[:, 0])
        for odds in (-rim_odds, rim_odds)
    )
    return np.asarray(without / (without + with_rims + ASSUMED_RIMS))


def things_at(edges: Edges, memory: Memory, marks: Table, classifier: Classifier) -> Things:
    """One for each mark, and one for each rim that no mark has."""
    marks = marks if edges.planes else marks[:0]  # A sliver of a picture has no levels to look at.
    rims, rim_odds = seeded_rims(edges, memory, marks, classifier)
    outlines = rims.measured[:, :3].astype(np.float32)
    partner, apart = partners(marks, outlines, DOUBT_COST * logistic(-rim_odds))
    lone = np.setdiff1d(np.flatnonzero(rim_odds > TENTATIVE), partner)
    partner, apart = np.concatenate([partner, lone]), np.pad(apart, (0, len(lone)))
    marks = np.concatenate([marks, np.insert(outlines[lone], 3, NO_MARK, axis=1)])

    def of_rim(values: np.ndarray, missing: float) -> np.ndarray:
        return np.concatenate([values, np.full((1, *values.shape[1:]), missing)])[partner]

    mark_odds, rim_odds = marks[:, 3], of_rim(rim_odds, NO_RIM).clip(NO_RIM, -NO_RIM)
    unfitted, rows = of_rim(rims.fitted[:, IS_UNFITTED], 1), of_rim(rims.measured, np.nan)
    sharp = (rim_odds > 0) & (unfitted == 0)
    coverage, exactness = np.nan_to_num(rows[:, COVERAGE]), of_rim(rims.judged[:, EXACTNESS], 0)
    rows = rows[:, : POLARITY + 1]
    rows[~sharp] = np.nan
    rows[~sharp, :3], rows[:, 3:5] = marks[~sharp, :3], 0

    # The screen needs no edges, so it can say what every thing looks like.
    outlines = rows[:, :5].astype(np.float32)
    glance, _ = classifier.screen(edges, outlines, np.full((len(rows), 1), ON_EDGE, np.float32))
    looks = glance[:, OUTPUTS:]
    crowd = radius_prior(outlines[:, 2], logistic(mark_odds - SURE_MARK), looks)
    rimless = _rimless_share(outlines[:, 2], mark_odds, rim_odds)
    of_marks = np.column_stack(
        [mark_odds / 4, logistic(mark_odds), mark_odds == NO_MARK, glance[:, ODDS] / 4]
    )
    of_rims = np.column_stack([rim_odds / 4, logistic(rim_odds), partner < 0, 4 * apart, unfitted])
    own = np.column_stack([of_marks, crowd, 2 * rimless, of_rims, coverage, exactness / 2])

    # A missing rim counts against a mark only as far as the others like it have rims.
    odds = (1 - rimless) * ((mark_odds + rim_odds) / 2 - PAIR_DOUBT)
    odds += rimless * (mark_odds - MARK_DOUBT)
    odds = np.maximum(odds, rim_odds - RIM_DOUBT).astype(np.float32)
    order = np.argsort(-odds, kind="stable")
    shared, distinct = among_others(outlines[order], odds[order], looks[order], ellipses=False)
    features = np.column_stack([shared, own[order]]).astype(np.float32)
    return Things(rows[order[distinct]], odds[order[distinct]], features[distinct])
