"""A sweep's quantities and profit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...studies.sweep.sweep import Sweep
from .drawing import dress, literal, style, ticks
from .palette import COLOURS


def sweep_figure(
    study: Sweep, title: str, x_label: str | None = None, marks: Mapping[str, float] | None = None
) -> Figure:
    """Quantity and profit: curves over one key, maps over two. A point without a plan is left blank."""
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    figure.suptitle(literal(title))
    left, right = figure.subplots(1, 2)
    key = study.keys[0]
    records = sorted(study.records(), key=lambda record: record[key])

    def column(name: str) -> Any:
        return np.array([record[name] for record in records], dtype=float)

    if len(study.keys) == 2:
        (xs, across), (ys, up) = (np.unique(column(name), return_inverse=True) for name in study.keys)
        for axes, name, label in ((left, "remanufacture", "Units remanufactured"), (right, "profit", "Profit")):
            grid = np.full((len(ys), len(xs)), np.nan)
            grid[up, across] = column(name)
            figure.colorbar(
                axes.pcolormesh(xs, ys, grid, cmap="cividis", shading="nearest"), label=label, format=ticks()
            )
            dress(axes, key, literal(study.keys[1]))
            axes.grid(False)
            axes.set(**{name: (at[0], at[-1]) for name, at in (("xlim", xs), ("ylim", ys)) if len(at) > 1})
            axes.set_title("white: no plan" if np.isnan(grid).any() else "", loc="right", fontsize=9)
        return figure

    few = len(study.classes) <= len(COLOURS)
    series = {name: f"remanufacture.{name}" for name in study.classes} if few else {"all classes": "remanufacture"}
    for n, (label, name) in enumerate(series.items()):
        left.plot(column(key), column(name), label=literal(label), **style(n, len(records)))
    right.plot(column(key), column("profit"), **style(0, len(records)))
    for axes, label in ((left, "Units remanufactured"), (right, "Profit")):
        for n, threshold in enumerate(study.thresholds if few and marks is None else ()):
            axes.axvline(threshold.value, color="0.4", linestyle=":", label=None if n else "threshold")
        for (name, value), line in zip((marks or {}).items(), (":", "--"), strict=False):
            axes.axvline(value, color="0.3", linestyle=line, linewidth=1.2, label=f"{name}: {value:,.4g}")
        blank = column(key)[np.isnan(column("profit"))]
        if len(blank):
            axes.plot(blank, [0.03] * len(blank), "kx", transform=axes.get_xaxis_transform(), label="no plan")
        dress(axes, x_label or key, label)
    left.legend()
    return figure
