"""The counterparts of the paper's Figs. 3 to 15, all computed."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...solvers.backends.budget import Progress
from ...studies.reproduce import published
from ...studies.reproduce.curves import rate_curves, scenario_sweep
from ...studies.reproduce.reproduction import printer_sweep, whole_truck_threshold
from .drawing import dress, save, style
from .sweep import sweep_figure

_PRINTERS = (
    ("hp-two-trucks", "deterioration_rate", "Deterioration rate β (per hour)", "two truckloads"),
    ("hp-one-truck", "classes.printer.price", "Selling price r ($)", "one truckload"),
    ("hp-one-truck", "salvage_value", "Salvage value ($)", "one truckload"),
    ("hp-one-truck", "classes.printer.rate", "Remanufacturing rate μ (per hour)", "one truckload"),
)
_CLASS_RETURNS = 33_333


def write_figures(folder: Path, replications: int, seed: int, progress: Progress) -> None:
    for number, figure in enumerate(_figures(replications, seed), 3):
        progress(f"Drawing Fig. {number}")
        save(figure, folder / f"fig{number:02}.png")


def _figures(replications: int, seed: int) -> Iterator[Figure]:
    for i in range(4):
        yield _rate_figure(i, replications, seed)
    for number, (example, key, label, load) in enumerate(_PRINTERS, 7):
        study = printer_sweep(example, key, 101)
        marks = {"computed threshold": whole_truck_threshold(study), "published": published.PRINTER_THRESHOLDS.get(key)}
        known = {name: value for name, value in marks.items() if value}
        yield sweep_figure(study, f"After Fig. {number}: {load} of printers", label, known)
    for scenario in published.TABLES_6_TO_10:
        yield _scenario_figure(scenario)


def _single(title: str) -> tuple[Figure, Any]:
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    figure.suptitle(title)
    return figure, figure.subplots()


def _rate_figure(i: int, replications: int, seed: int) -> Figure:
    curves = rate_curves(i, replications, seed)
    figure, axes = _single(f"After Fig. {i + 3}: the model against simulation, station {i + 1}")
    axes.plot(curves.rates, curves.model, color="black", linewidth=2, label="model")
    for n, (name, means) in enumerate(curves.simulated.items()):
        look = style(n, len(means)) | {"fillstyle": "none", "markersize": 12 - 4 * n}  # the curves nearly coincide
        axes.plot(curves.rates, means, label=f"{name}, mean of {replications}", **look)
    axes.axvline(curves.critical, color="0.3", linestyle=":", label=f"arrivals λp = {curves.critical:g}")
    dress(axes, f"Remanufacturing rate μ of station {i + 1}", "Total profit")
    axes.legend(loc="lower right")
    return figure


def _scenario_figure(scenario: int) -> Figure:
    study = scenario_sweep(scenario)
    figure, axes = _single(f"After Fig. {scenario + 10}: admitted proportions in scenario {scenario}")
    betas = [row.values["deterioration_rate"] for row in study.rows]
    for n, (name, printed) in enumerate(zip(study.classes, published.TABLES_6_TO_10[scenario], strict=True)):
        look = style(n, len(betas))
        admitted = [100 * row.quantities[name] / _CLASS_RETURNS for row in study.rows]
        axes.plot(betas, admitted, color=look["color"], linestyle=look["linestyle"], label=f"class {n + 1}, optimal")
        axes.plot(
            published.BETAS, 100 * np.array(printed) / _CLASS_RETURNS, linestyle="none", marker=look["marker"],
            color=look["color"], fillstyle="none", markersize=13 - 3 * n, label=f"class {n + 1}, published",
        )  # fmt: skip
    dress(axes, "Deterioration rate β", "Returns admitted (%)")
    axes.set_ylim(0, 105)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure
