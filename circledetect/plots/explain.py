"""The stages side by side, to show at which of them a circle was lost."""

import math
from typing import Any

import cv2
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

from circledetect.api import Finding
from circledetect.circles import Circles, Ellipses
from circledetect.files.text import printable
from circledetect.plots.overlay import as_rgb

# A panel is about this many pixels wide, so a larger image is shrunk before it is drawn.
PANEL_PIXELS = 900
# More numbers than this would cover the picture; the best circles get them.
MOST_NUMBERS = 100
FIGURE_WIDTH = 12
ACCEPTED_COLOUR, DROPPED_COLOUR = "#00e050", "#ff7f0e"


def draw_stages(image: NDArray[Any], finding: Finding, title: str) -> Figure:
    trace, region = finding.trace, finding.region
    shown = as_rgb(image[region.rows, region.columns])
    height, width = shown.shape[:2]
    if (shrink := math.ceil(max(height, width) / PANEL_PIXELS)) > 1:
        size = (math.ceil(width / shrink), math.ceil(height / shrink))
        shown = np.asarray(cv2.resize(shown, size, interpolation=cv2.INTER_AREA), np.uint8)
    left, top = region.columns.start, region.rows.start
    extent = (left - 0.5, left + width - 0.5, top + height - 0.5, top - 0.5)
    origin = np.array([left, top])

    aspect = min(max(height / width, 0.45), 1.2)
    figure = Figure(figsize=(FIGURE_WIDTH, FIGURE_WIDTH * aspect * 0.9 + 1), layout="constrained")
    figure.suptitle(printable(title), parse_math=False)
    edges, memory, accepted, convergence = figure.subplots(2, 2).flat
    for axes, opacity in ((edges, 0.25), (memory, 0.25), (accepted, 1)):
        axes.imshow(shown, extent=extent, alpha=opacity)
        axes.set_autoscale_on(False)

    points = trace.edge_points() + origin
    edges.plot(*points.T, ".", color="black", markersize=1.5, markeredgewidth=0, rasterized=True)
    edges.set_title(f"1. Edges: {len(points):,} points")
    _draw_memory(memory, trace.memory(), origin)
    _draw_accepted(accepted, finding, origin)
    _draw_convergence(convergence, trace.convergence)
    return figure


def _rims(
    axes: Axes, rows: NDArray[np.float64], origin: Any = 0, **style: Any
) -> EllipseCollection:
    """`rows` are of x, y, r, or of x, y, a, b, angle."""
    a, b, angle = (Circles if rows.shape[1] == 3 else Ellipses)(rows).axes()
    rims = EllipseCollection(
        2 * a,
        2 * b,
        angle,
        units="xy",
        offsets=rows[:, :2] + origin,
        offset_transform=axes.transData,
        facecolors="none",
        **style,
    )
    axes.add_collection(rims, autolim=False)
    return rims


def _draw_memory(axes: Axes, members: NDArray[np.float64], origin: NDArray[Any]) -> None:
    axes.set_title(f"2. Final memory: {len(members):,} candidates")
    if len(members):
        members = members[np.argsort(members[:, -1])]  # The fittest are drawn last, on top.
        rims = _rims(axes, members[:, :-1], origin, array=members[:, -1], cmap="viridis_r")
        axes.figure.colorbar(rims, ax=axes, label="fitness", shrink=0.8)


def _draw_accepted(axes: Axes, finding: Finding, origin: NDArray[Any]) -> None:
    dropped = len(finding.trace.circles) - len(finding.circles)
    note = f" (dashed: {dropped:,} more that the options drop)" if dropped > 0 else ""
    kind = "ellipses" if isinstance(finding.circles, Ellipses) else "circles"
    axes.set_title(f"3. Accepted {kind}: {len(finding.circles):,}{note}")
    if dropped > 0:
        found = np.asarray(finding.trace.circles)
        _rims(axes, found, origin, edgecolors=DROPPED_COLOUR, linestyles="--", linewidths=1.2)
    _rims(axes, np.asarray(finding.circles), edgecolors=ACCEPTED_COLOUR, linewidths=1.6)
    plate = {"facecolor": "black", "alpha": 0.5, "linewidth": 0, "pad": 1}
    for number, circle in enumerate(finding.circles[:MOST_NUMBERS], start=1):
        place = (circle.x, circle.y - circle.r)
        style = {"ha": "center", "va": "center", "size": 7, "color": "yellow", "bbox": plate}
        axes.text(*place, str(number), style, clip_on=True)


def _draw_convergence(axes: Axes, steps: list[tuple[int, float, float]]) -> None:
    axes.set(title="4. Convergence", xlabel="fitness evaluations", ylabel="fitness")
    if not steps:
        axes.text(0.5, 0.5, "no generations were run", ha="center", transform=axes.transAxes)
        return
    evaluations, best, mean = zip(*steps, strict=True)
    axes.plot(evaluations, best, ".-", label="best")
    axes.plot(evaluations, mean, ".-", label="mean of the memory")
    axes.legend()
