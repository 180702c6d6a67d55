"""For each class, what one more unit earns, against its salvage."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from ....formulation.arrays import Floats
from ....instances import Instance
from ....instances.instance import class_numbers
from ....instances.items import is_step
from ....instances.routes import is_priced, source_numbers, supply
from ....instances.salvage import class_salvage, salvage_value
from ....instances.values.numbers import round_step
from ....solvers.result import ClassPlan, Result
from ....solvers.solve.choice import model_of
from ...listings.families import in_family_order, is_crowded
from .frame import Chart, Frame, tick_label

_POINTS = 200
_MOST_UNFOLDED = 8


def value_charts(instance: Instance, result: Result) -> tuple[list[Chart], list[Chart]]:
    """Those of the classes that earn most, and the others."""
    model = model_of(instance)
    crowded = is_crowded(result.classes)
    drawn = []
    for row in in_family_order(result.classes):
        i = class_numbers(instance)[row.name]
        if _earns_by_itself(instance, i) and not (crowded and row.source and row.remanufacture <= 1):
            values = model.unit_revenues(i, result.schedule or ()) - instance.classes[i].unit_cost
            if len(values):
                drawn.append((row, _chart(row, values, supply(instance, i), _mean_salvage(instance, i))))
    by_profit = sorted((row for row, _ in drawn), key=lambda row: -(row.profit or 0.0))
    first = set(by_profit[:_MOST_UNFOLDED])
    return [chart for row, chart in drawn if row in first], [chart for row, chart in drawn if row not in first]


def _earns_by_itself(instance: Instance, i: int) -> bool:
    """A price is not all that a maker of items earns, and a step has no salvage to set it against."""
    return is_priced(instance, i) and not instance.classes[i].makes and not is_step(instance, i)


def _mean_salvage(instance: Instance, i: int) -> float:
    returns = supply(instance, i)
    return class_salvage(instance, source_numbers(instance)[i]) / returns if returns else salvage_value(instance, i)


def _chart(row: ClassPlan, values: Floats, returns: int, salvage: float) -> Chart:
    frame = Frame(returns, [salvage, float(values.min()), float(values.max())])
    cut = frame.x(row.remanufacture)
    level = frame.y(salvage)
    curve = " ".join(f"{frame.x(units)} {frame.y(value)}" for units, value in _outline(values))
    step = int(round_step(max(returns / 5, 1)))
    return Chart(
        kind="Value of each unit",
        title=row.name,
        subtitle=f"make {row.remanufacture:,} of {returns:,}",
        x_label="Units, in the order they are made",
        y_label="Money for one unit",
        x_ticks=[(frame.x(units), tick_label(units)) for units in range(0, returns + 1, step)],
        y_ticks=frame.y_ticks,
        paths={"made": f"M0 0H{cut}V100H0z", "value": f"M{curve}"},
        lines={"salvage": (0, level, 100, level), "cut": (cut, 0, cut, 100)},
    )


def _outline(values: Floats) -> Iterator[tuple[float, float]]:
    """Each stretch of units is drawn from its first value to its last, by way of any spike within it."""
    stretches = min(len(values), _POINTS)
    edges = np.unique(np.linspace(0, len(values), stretches + 1).astype(np.int64))
    for start, stop in itertools.pairwise(edges.tolist()):
        part = values[start:stop]
        yield start, part[0]
        for extreme in (part.max(), part.min()):
            if extreme not in (part[0], part[-1]):
                yield (start + stop) / 2, extreme
        yield stop, part[-1]
