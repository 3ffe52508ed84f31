"""The objects preset's analysis: one circle for each round thing."""

import numpy as np
from numpy.typing import NDArray

from circledetect.analysis.classifier import Classifier, Perceptron, Table, logistic
from circledetect.analysis.evidence import Evidence
from circledetect.analysis.judged import Judged, judged_shapes
from circledetect.analysis.outlines import nested_pairs
from circledetect.circles import Circles
from circledetect.objects.centres import mark_centres
from circledetect.objects.fusion import things_at
from circledetect.objects.model import Model
from circledetect.settings import DEFAULT_THRESHOLD
from optimizers.space import Array

# A circle that holds this many things, each under this share of its radius, is their dish.
DISH_CONTENTS, CONTENT_SIZE = 8, 0.25


def fused_things(evidence: Evidence, classifier: Classifier, model: Model) -> Judged:
    picture, edges, memory, radii, _, least_probability = evidence
    marks = mark_centres(picture, radii, model)
    things = things_at(edges, memory, marks, classifier)
    probability = logistic(things.final_odds(Perceptron.of(model.weights, "fusion")))
    r = things.rows[:, 2]
    wanted = probability >= min(least_probability, DEFAULT_THRESHOLD)
    (kept,) = (wanted & (r >= radii.smallest) & (r <= radii.largest)).nonzero()
    kept = kept[whole_things(things.rows[kept], probability[kept])]
    rows, probability = things.rows[kept], probability[kept]
    return judged_shapes(rows, probability, probability, radii, least_probability, ellipses=False)


def whole_things(rows: Array, probability: Table) -> NDArray[np.bool_]:
    """Which are neither a ring or a pit on a likely thing, nor a dish full of things."""
    inner, outer = nested_pairs(Circles(rows[:, :3]))
    likely = probability >= DEFAULT_THRESHOLD
    content = likely[inner] & (rows[inner, 2] < CONTENT_SIZE * rows[outer, 2])
    whole = np.bincount(outer[content], minlength=len(rows)) < DISH_CONTENTS
    whole[inner[whole[outer] & likely[outer]]] = False
    return whole
