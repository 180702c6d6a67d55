"""A class and its routes, which are other uses of its returns. Together they are a *family*.

A route has no returns of its own, so its entries in `instance.available` and `instance.shares` are 0. So are those of a
step, which draws on an item. It belongs to no family, and counts as its own source.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .items import most_step_units
from .keys import Draft


def source_numbers(instance: Draft) -> Sequence[int]:
    """For each class, the position of the class whose returns it takes: its source's, or else its own."""
    return instance._source_numbers


def family_members(instance: Draft) -> Mapping[int, Sequence[int]]:
    """By the position of each class that has routes: that position, and then its routes'."""
    return instance._family_members


def family_of(instance: Draft, i: int) -> Sequence[int]:
    """All that draw on the same returns as class i, itself included."""
    return family_members(instance).get(source_numbers(instance)[i], [i])


def supply(instance: Draft, i: int) -> int:
    """The returns that class i may draw on. For a step, a number of units that it cannot exceed."""
    return most_step_units(instance).get(i, instance.available[source_numbers(instance)[i]])


def supplies(instance: Draft) -> list[int]:
    return [supply(instance, i) for i in range(len(instance.classes))]


def by_source(instance: Draft, by_class: ArrayLike) -> NDArray[Any]:
    """The same array, with each route's row added to its source's, and left at 0."""
    own = np.asarray(by_class)
    sums = np.zeros_like(own)
    np.add.at(sums, list(source_numbers(instance)), own)
    return sums


def arrival_share(instance: Draft, i: int) -> float:
    """p, the part of the inspected returns that class i may draw on."""
    return instance.shares[source_numbers(instance)[i]]


def holding_costs(instance: Draft) -> list[float]:
    """Of the units that each class draws on."""
    return [instance.classes[source].holding_cost for source in source_numbers(instance)]


def is_priced(instance: Draft, i: int) -> bool:
    """Whether its units yield anything: money or items. False for a source that only its routes make use of."""
    c = instance.classes[i]
    return c.price is not None or c.revenue_table is not None or bool(c.makes)
