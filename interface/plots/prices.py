"""A price history's points, and the curves that were fitted to them."""

from __future__ import annotations

import datetime
import math
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ...instances.decay import loss_in_words
from ...instances.readers.prices.history import History
from ...studies.fit.regression import ClassFit, curve
from .drawing import dress, literal
from .palette import COLOURS

MOST_PANELS = 64
_PANEL_INCHES = (4.2, 3.0)
_CURVE_STEPS = 60


def price_figure(history: History, classes: Sequence[ClassFit]) -> Figure:
    """A panel for each class. One without a rate has its points alone."""
    across = min(math.ceil(math.sqrt(len(classes))), 5)
    down = math.ceil(len(classes) / across)
    scale = 1.5 if len(classes) == 1 else 1.0
    figure = Figure(figsize=(scale * across * _PANEL_INCHES[0], scale * down * _PANEL_INCHES[1]), layout="tight")
    for number, row in enumerate(classes, 1):
        _draw(figure.add_subplot(down, across, number), history, row)
    return figure


def _draw(axes: Any, history: History, row: ClassFit) -> None:
    points = history.classes[row.name].points
    dress(axes, "Date", "Price")
    verdict = row.problem or f"loses {loss_in_words(row.weekly_rate or 0.0, 'week')}"
    axes.set_title(f"{literal(row.name[:45])}\n{textwrap.fill(verdict, 50)}", fontsize=10)
    if not points:
        axes.set(xticks=[], yticks=[])
        return
    axes.plot(*zip(*points, strict=True), "o", color=COLOURS[0], markersize=4)
    if not row.problem:
        first = points[0][0]
        days = (history.last_date - first).days
        dates = [first + datetime.timedelta(days * step // _CURVE_STEPS) for step in range(_CURVE_STEPS + 1)]
        axes.plot(dates, [curve(row, history.last_date, date) for date in dates], color=COLOURS[1])
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    ticks = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(ticks)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(ticks))  # type: ignore[no-untyped-call]
