"""A class's table, each encoding's LP relaxation of it, and what one branch leaves of that."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...formulation.encodings import Encoding
from ...formulation.profit_table import ProfitTable
from ...instances.values.numbers import divide_up
from ...studies.compare.branching import Branching, Side, one_branch, thinned, worst_k
from .drawing import dress, literal
from .palette import COLOURS

_MOST_COLUMNS = 3
_HATCHES = ("//", "\\\\")


def relaxation_figure(title: str, table: ProfitTable, encodings: Sequence[Encoding]) -> Figure:
    """A panel for each encoding."""
    drawn = thinned(table)
    if len(drawn) < len(table):
        title += f", in lots of {drawn.lot:,}"
    columns = min(len(encodings), _MOST_COLUMNS)
    rows = divide_up(len(encodings), columns)
    figure = Figure(figsize=(max(4.2 * columns, 7), 3.2 * rows + 0.9), layout="constrained")
    figure.suptitle(literal(title))
    figure.supxlabel(
        "Dots: the table. Dashes: the most that the LP relaxation allows. Hatched: what each side of one branch leaves."
        "\nEach encoding takes its best branch for the LP's solution at the dotted line.",
        fontsize=9,
    )
    panels = figure.subplots(rows, columns, squeeze=False, sharex=True, sharey=True).flatten()
    for axes, encoding in zip(panels, encodings, strict=False):
        _panel(axes, drawn, encoding)
    for unused in panels[len(encodings) :]:
        unused.set_visible(False)
    return figure


def _panel(axes: Any, table: ProfitTable, encoding: Encoding) -> None:
    axes.plot(table.k, table.profit, "k.", markersize=7 if len(table) < 40 else 2, zorder=3)
    dress(axes, "Units remanufactured", "Profit")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.tick_params(labelbottom=True, labelleft=True)
    if why := encoding.refusal(table):
        axes.set_title(literal(encoding.name), fontsize=10)
        words = f"It cannot express this class,\nbecause {literal(why)}."
        axes.text(0.04, 0.96, words, transform=axes.transAxes, va="top")
        return

    branching = one_branch(table, encoding)
    axes.set_title(literal(encoding.name) + _claims(encoding), fontsize=10)
    axes.plot(branching.k, branching.relaxed, color="0.3", linestyle="--", linewidth=1.2)
    axes.axvline(worst_k(table), color="0.4", linestyle=":", linewidth=1)
    for side, colour, hatch in zip(branching.sides, COLOURS, _HATCHES, strict=False):
        _draw_side(axes, branching, side, table.profit.min(), colour, hatch)
    if branching.sides:
        axes.legend(fontsize=8, loc="best")


def _claims(encoding: Encoding) -> str:
    stated = {"sharp": encoding.sharp, "ideal": encoding.ideal}
    words = [word if holds else f"not {word}" for word, holds in stated.items() if holds is not None]
    return f": {', '.join(words)}" if words else ""


def _draw_side(axes: Any, branching: Branching, side: Side, floor: float, colour: str, hatch: str) -> None:
    k, profits = branching.k, side.profits
    label = literal(side.condition)
    if np.count_nonzero(~np.isnan(profits)) == 1:  # a single entry, which has no area
        axes.plot(k, profits, "o", color=colour, markersize=10, fillstyle="none", markeredgewidth=2, label=label)
        return
    axes.fill_between(k, floor, profits, facecolor=(colour, 0.15), edgecolor=(colour, 0.6), hatch=hatch, label=label)
    axes.plot(k, profits, color=colour, linewidth=1.8)
