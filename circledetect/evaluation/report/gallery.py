"""Each image with its median runs drawn over it, worst first."""

import base64
import math
from collections.abc import Iterator
from html import escape

import cv2
import numpy as np

from circledetect.evaluation.pairing import Floats
from circledetect.evaluation.results import Evaluation, summarize
from circledetect.evaluation.tables import counted, figure
from circledetect.evaluation.trials import Trial
from circledetect.files import read_image
from circledetect.files.text import printable
from circledetect.labels import Sample
from circledetect.plots.overlay import as_rgb, encode_image

# Enough for the widest panel, and small enough that a report on hundreds of images still opens.
PREVIEW_SIDE = 640


def data_url(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


def sections(evaluation: Evaluation) -> Iterator[str]:
    shown = [
        (sample, [evaluation.median_run(sample.name, method) for method in evaluation.overall])
        for sample in evaluation.samples
    ]
    shown.sort(key=lambda item: _merit(item[1]))
    for number, (sample, trials) in enumerate(shown):
        yield _section(f"image-{number}", sample, trials)


def _merit(trials: list[Trial]) -> tuple[float, float]:
    """Mean F1, then ME. Finding nothing where there is nothing is perfect."""
    summaries = [summarize([trial]) for trial in trials]
    f1 = sum(1 if math.isnan(summary.f1) else summary.f1 for summary in summaries)
    return f1, -float(np.nansum([summary.me for summary in summaries]))


def _section(key: str, sample: Sample, trials: list[Trial]) -> str:
    pixels = as_rgb(read_image(sample.path))
    height, width = pixels.shape[:2]
    if (scale := PREVIEW_SIDE / max(height, width)) < 1:
        size = max(1, round(width * scale)), max(1, round(height * scale))
        pixels = np.asarray(cv2.resize(pixels, size, interpolation=cv2.INTER_AREA), np.uint8)
    # Pixel centres lie at whole numbers, so the picture starts half a pixel before zero.
    box = f"-0.5 -0.5 {width} {height}"
    picture = (
        f'<svg class="store"><image id="{key}" x="-0.5" y="-0.5" width="{width}" '
        f'height="{height}" preserveAspectRatio="none" '
        f'href="{data_url("image/jpeg", encode_image(pixels, ".jpg"))}"/></svg>'
    )
    panels = "".join(
        f'<figure><svg viewBox="{box}" role="img" aria-label="{escape(trial.method)}">'
        f'<use href="#{key}"/>{_marks(sample.circles, trial)}</svg>'
        f"<figcaption>{_caption(trial)}</figcaption></figure>"
        for trial in trials
    )
    name = escape(printable(sample.name))
    return f'<section><h3>{name}</h3>{picture}<div class="panels">{panels}</div></section>'


def _marks(labels: Floats, trial: Trial) -> str:
    hit_labels, hit_detections = trial.score.hits.T
    kinds = {
        "hit": trial.found[hit_detections],
        "false": np.delete(trial.found, hit_detections, axis=0),
        "missed": np.delete(labels, hit_labels, axis=0),
    }
    return "".join(
        f'<circle class="{kind}" cx="{x:.2f}" cy="{y:.2f}" r="{r:.2f}">'
        f"<title>{kind}: x {x:.1f}, y {y:.1f}, r {r:.1f}</title></circle>"
        for kind, circles in kinds.items()
        for x, y, r in circles.tolist()
    )


def _caption(trial: Trial) -> str:
    summary = summarize([trial])
    return (
        f"<b>{escape(trial.method)}</b>, seed {trial.seed}: F1 {figure(summary.f1)}, "
        f"ME {figure(summary.me)}<br>{counted(round(summary.hits), 'hit')}, "
        f"{summary.missed:.0f} missed, {summary.false:.0f} false"
    )
