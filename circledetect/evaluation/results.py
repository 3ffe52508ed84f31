"""The figures of an evaluation, gathered from its trials."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import fmean, stdev
from typing import NamedTuple

from circledetect.evaluation.settings import Settings
from circledetect.evaluation.significance import Comparison, compare
from circledetect.evaluation.trials import Trial
from circledetect.files.results.layout import Failure
from circledetect.labels import Dataset, Sample


class Summary(NamedTuple):
    """One method's figures, on one image or on all. One that is not defined is NaN."""

    method: str
    me: float
    """The mean over runs and images of the mean Es of an image's labels: 0 is best, 1 worst."""
    dr: float
    """The percentage of runs on an image that found all its circles, at Es below 1."""
    precision: float
    recall: float
    f1: float
    me_sd: float
    """The standard deviation of ME over the runs."""
    hits: float
    """Like `missed` and `false`, a count over the images, as a mean over the runs."""
    missed: float
    false: float
    seconds: float
    """Like `evaluations`, the mean for one run on one image."""
    evaluations: float


@dataclass(frozen=True)
class Evaluation:
    """The result of `evaluate`."""

    overall: dict[str, Summary]
    """By method."""
    per_image: dict[str, dict[str, Summary]] = field(repr=False)
    """By the image's path within the folder, then by method."""
    comparisons: list[Comparison] = field(repr=False)
    """The tests over all images, then those for each image."""
    trials: dict[str, dict[str, list[Trial]]] = field(repr=False)
    """By image, then by method, in the order of the seeds."""
    settings: Settings = field(repr=False)
    skipped: list[str]
    """Images with no labels."""
    failures: list[Failure]
    """Images that could not be scored, which are left out for every method."""
    warnings: list[str] = field(repr=False)
    samples: list[Sample] = field(repr=False)
    """The images that were scored, and their labels."""

    def median_run(self, file: str, method: str) -> Trial:
        """The middle run by ME, then by wrong circles; of two in the middle, the worse."""

        def badness(trial: Trial) -> tuple[float, int]:
            return trial.score.es.sum(), len(trial.found) - 2 * len(trial.score.hits)

        runs = sorted(self.trials[file][method], key=badness)
        return runs[len(runs) // 2]


def gather(dataset: Dataset, settings: Settings, outcomes: Iterable[Trial | Failure]) -> Evaluation:
    trials: dict[str, dict[str, list[Trial]]] = {}
    failures: dict[str, Failure] = {}
    for outcome in outcomes:
        if isinstance(outcome, Failure):
            failures.setdefault(outcome.file, outcome)
        else:
            trials.setdefault(outcome.file, {}).setdefault(outcome.method, []).append(outcome)
    trials = {file: runs for file, runs in trials.items() if file not in failures}
    pooled = {
        method: [trial for runs in trials.values() for trial in runs[method]]
        for method in (settings.methods if trials else ())
    }
    groups: list[tuple[str | None, dict[str, list[Trial]]]] = [(None, pooled), *trials.items()]
    return Evaluation(
        overall=_summaries(pooled),
        per_image={file: _summaries(runs) for file, runs in trials.items()},
        comparisons=[
            comparison
            for file, group in groups
            for comparison in compare(file, {m: me_by_run(runs) for m, runs in group.items()})
        ],
        trials=trials,
        settings=settings,
        skipped=dataset.skipped,
        failures=list(failures.values()),
        warnings=dataset.warnings,
        samples=[sample for sample in dataset.samples if sample.name in trials],
    )


def me_by_run(trials: Iterable[Trial]) -> list[float]:
    """For each seed, the mean ME of the images that have circles."""
    by_seed: dict[int, list[float]] = defaultdict(list)
    for trial in trials:
        by_seed[trial.seed] += [trial.score.me] if len(trial.score.es) else []
    return [_ratio(math.fsum(errors), len(errors)) for errors in by_seed.values()]


def _summaries(group: dict[str, list[Trial]]) -> dict[str, Summary]:
    return {method: summarize(trials) for method, trials in group.items()}


def summarize(trials: Sequence[Trial]) -> Summary:
    """The trials must be of one method, with the same seeds on each image."""
    errors = me_by_run(trials)
    runs = len(errors)
    successes = [trial.score.all_found for trial in trials if len(trial.score.es)]
    hits = sum(len(trial.score.hits) for trial in trials)
    labelled = sum(len(trial.score.es) for trial in trials)
    found = sum(len(trial.found) for trial in trials)
    return Summary(
        method=trials[0].method,
        me=fmean(errors),
        dr=_ratio(100 * sum(successes), len(successes)),
        precision=_ratio(hits, found),
        recall=_ratio(hits, labelled),
        f1=_ratio(2 * hits, labelled + found),
        me_sd=stdev(errors) if runs > 1 and labelled else math.nan,
        hits=hits / runs,
        missed=(labelled - hits) / runs,
        false=(found - hits) / runs,
        seconds=fmean(trial.seconds for trial in trials),
        evaluations=fmean(trial.evaluations for trial in trials),
    )


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan
