"""What each of the classifier's networks is shown in an example, and what it should say."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from circledetect.analysis._patch import patches
from circledetect.analysis._refine import refine
from circledetect.analysis.classifier import ODDS, RIM_RAYS, SCREEN_RAYS, Classifier, PatchNetwork
from circledetect.analysis.context import rim_context
from circledetect.analysis.rims import FIRST_FEATURE
from circledetect.analysis.screen import members, screened
from circledetect.analysis.validated import memory_rims
from circledetect.training.examples import Example
from circledetect.training.searching import Searched
from circledetect.training.targets import Floats, Match, match, one_to_one, pull_towards, ramp

# Channels lie between -2 and 2, and are stored as bytes.
CHANNEL_STEPS = 63
# A picture's weight grows with the root of its samples plus this, so that crowds do not rule.
FEW_SAMPLES = 20
MOST_PER_SCENE, MOST_PER_PHOTOGRAPH = 110, 600
# Distances from a label, in its radii. Within the first a member can be pulled onto it; up to
# the second it learns which way, but may be kept or dropped.
REACHABLE, IN_SIGHT = 0.35, 0.7
# A fit to an exact label is right within the first distance and wrong beyond the second, after
# allowing for so many pixels: the fit is to one side of a stroke until it is measured.
RIGHT, WRONG, STROKE_SLACK = 0.08, 0.2, 1.3
# Drawn labels are no better than this IoU, nor than this distance.
MOST_IOU, DRAWN_ERROR, EXACT_ERROR = 0.8, 0.04, 0.002
# A false circle is worst in a scene where there is nothing to find.
EMPTY_WEIGHT = 4


class Samples(NamedTuple):
    channels: NDArray[np.int8]
    features: NDArray[np.float32]
    targets: NDArray[np.float32]
    """Whether it is right, and that answer's weight; the weight of the rest, and the rest."""
    chances: NDArray[np.float64]
    """How often each is drawn."""

    @classmethod
    def joined(cls, parts: Iterable["Samples"]) -> "Samples":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def _samples(
    searched: Searched,
    outlines: Floats,
    features: Floats,
    targets: Floats,
    rays: int,
    rng: Generator,
) -> Samples:
    useful = np.flatnonzero(targets[:, 1:3].any(axis=1))
    most = MOST_PER_SCENE if searched.example.exact else MOST_PER_PHOTOGRAPH
    # Right ones are rare in a cluttered picture, so all of those are kept where there is room.
    right = targets[useful, 0] > 0
    counts = np.where(right, right.sum(), (~right).sum())
    share = np.minimum(most / 2 / np.maximum(counts, 1), 1)
    kept = rng.random(len(useful)) < share
    rows = useful[kept]
    channels, summary = patches(
        searched.evidence.edges.view, outlines[rows].astype(np.float32), rays
    )
    return Samples(
        np.rint(CHANNEL_STEPS * channels.transpose(0, 2, 1)).astype(np.int8, order="C"),
        np.column_stack([summary, features[rows]]).astype(np.float32),
        targets[rows].astype(np.float32),
        (len(useful) + FEW_SAMPLES) ** -0.5 / share[kept],
    )


def screen_samples(searched: Searched, rng: Generator) -> Samples:
    rows = members(searched.evidence.edges, searched.evidence.memory)
    near = match(rows, searched.example)
    right, placed = near.distance < REACHABLE, near.distance < IN_SIGHT
    weight = np.where(placed, right, near.known)
    targets = np.column_stack([right, weight, placed, pull_towards(rows, near.outline)])
    return _samples(searched, rows[:, :5], rows[:, 6:], targets, SCREEN_RAYS, rng)


def rim_samples(searched: Searched, screen: PatchNetwork, rng: Generator) -> Samples:
    example, (_, edges, memory, *_) = searched
    ellipses = example.truth.shape[1] == 5
    fitted = refine(edges.view, screened(edges, members(edges, memory), screen, ellipses), ellipses)
    near = match(fitted, example)
    if example.exact:
        slack = np.minimum(STROKE_SLACK / near.outline[:, 2], RIGHT * 1.5)
        right = ramp(near.distance - slack, WRONG, RIGHT)
    else:
        least = min(example.protocol.min_iou, MOST_IOU)
        right = ramp(near.iou, least - 0.1, least + 0.1)
    error = np.minimum(near.distance, 1) + (EXACT_ERROR if example.exact else DRAWN_ERROR)
    weight = np.where(right > 0.5, 1, near.known)
    measurable = near.distance < REACHABLE
    targets = np.column_stack([right, weight, measurable, -np.log(error) - 3])
    return _samples(searched, fitted[:, :5], fitted[:, FIRST_FEATURE:], targets, RIM_RAYS, rng)


def final_samples(features: Floats, odds: Floats, near: Match, example: Example) -> Samples:
    """For a perceptron that corrects those odds, so that each label is found once."""
    least = min(example.protocol.min_iou, MOST_IOU) - 0.1 * example.exact
    right = one_to_one(near, odds, least)
    weight = np.where(right | (near.iou >= least), 1, near.known)
    empty = example.exact and not right.any()
    return Samples(
        np.empty((len(odds), 0, 0), np.int8),
        features.astype(np.float32),
        np.column_stack([right, weight, odds]).astype(np.float32),
        (weight > 0) * (len(odds) + FEW_SAMPLES) ** -0.5 * (EMPTY_WEIGHT if empty else 1),
    )


def context_samples(searched: Searched, classifier: Classifier) -> Samples:
    example, (_, edges, memory, *_) = searched
    rims = memory_rims(edges, memory, classifier, doubtful=False)
    features, distinct = rim_context(rims, classifier.ellipses)
    rims = rims.take(distinct)
    near = match(rims.measured, example)
    return final_samples(features[distinct], rims.judged[:, ODDS], near, example)
