"""One method on one image with one seed: the unit of work that a worker gets."""

import time
from functools import cache
from typing import NamedTuple

import numpy as np

from circledetect.api import Request, find
from circledetect.evaluation.metrics import Score, score
from circledetect.evaluation.pairing import Floats
from circledetect.evaluation.settings import Settings
from circledetect.files import read_image
from circledetect.files.errors import cause_of
from circledetect.files.results.layout import Failure
from circledetect.labels import Sample


class Task(NamedTuple):
    sample: Sample
    method: str
    seed: int


class Trial(NamedTuple):
    file: str
    method: str
    seed: int
    found: Floats
    score: Score
    seconds: float
    evaluations: int


def run_trial(settings: Settings, task: Task) -> Trial | Failure:
    sample, method, seed = task
    _warm_up(method, settings.preset)
    try:
        image = read_image(sample.path)
        sample.check_fit(image.shape[1], image.shape[0])
        request = settings.request(method, seed)
        start = time.perf_counter()
        finding = find(image, request)
        seconds = time.perf_counter() - start
    except (OSError, ValueError, MemoryError) as error:
        return Failure(sample.name, None, cause_of(error))
    found = np.asarray(finding.circles)
    scored = score(sample.circles, found, settings.iou)
    return Trial(sample.name, method, seed, found, scored, seconds, finding.trace.evaluations)


def crashed(task: Task) -> Failure:
    return Failure(task.sample.name, None, f"{task.method} ended its worker; was memory short?")


@cache
def _warm_up(method: str, preset: str) -> None:
    """Load what a method loads on first use, so that its first image is not charged for it."""
    rows, columns = np.ogrid[-20:20, -20:20]
    find(np.hypot(rows, columns) < 12, Request(method, preset))
