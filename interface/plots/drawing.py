"""What all plots share."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...instances.values.fields import printable
from ...instances.writing import atomic
from .palette import COLOURS, LINES, MARKERS


def ticks() -> FuncFormatter:
    return FuncFormatter(lambda value, _: f"{value:,.8g}" if abs(value) < 1e8 else f"{value:,.0f}")


def literal(text: str) -> str:
    """Dollar signs would start Matplotlib's mathematics, and a leading underscore would hide a legend's entry."""
    return ("\u200a" if text.startswith("_") else "") + printable(text).replace("$", r"\$")


def style(n: int, points: int) -> dict[str, Any]:
    every = max(points // 10, 1)
    return {
        "color": COLOURS[n % len(COLOURS)], "linestyle": LINES[n % len(LINES)], "marker": MARKERS[n % len(MARKERS)],
        "markersize": 5, "markevery": (n % every, every),
    }  # fmt: skip


def dress(axes: Any, x_label: str, y_label: str) -> None:
    axes.set(xlabel=literal(x_label), ylabel=y_label)
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    axes.xaxis.set_major_formatter(ticks())
    axes.yaxis.set_major_formatter(ticks())
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def save(figure: Figure, path: Path) -> None:
    with atomic(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(draft, dpi=130)
