"""Constraint (13), which a class shares with its routes.

A plant of single cores has thousands of such shared rows, and each class is in one at most. So they are kept apart
from the shared limits, whose rows have a number for every class.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..instances import Instance
from ..instances.items import is_step
from ..instances.routes import family_members, family_of, supply
from .arrays import Flags, Floats, Ints
from .domains import reach
from .limits import Limit
from .statements import Statement, class_names, constraint, datum, unnamed_set


def availability_equations(instance: Instance) -> Iterator[Statement]:
    classes = range(len(instance.classes))
    sources = family_members(instance)
    words = "the returns of class i"
    if sources:
        words += "; 0 for a route"
    if any(is_step(instance, i) for i in classes):
        words += "; for a step, a number of units that no plan can exceed"
    yield datum("n[i]", words)
    yield unnamed_set("F[i]", "class i and its routes")

    alone = [i for i in classes if len(family_of(instance, i)) == 1]
    own = constraint("availability", "k[i] ≤ n[i]", "no more units than returns", number=13)
    yield own.for_each("i", class_names(instance, alone))
    shared = constraint("availability", "Σ[h ∈ F[i]] k[h] ≤ n[i]", "a class and its routes share returns", number=13)
    yield shared.for_each("i", class_names(instance, sources))

    for i in classes:
        most = reach(instance, i)
        if most == supply(instance, i):
            continue
        if most:
            yield datum("last[i]", "the last k in the revenue_table of class i")
            bound = constraint("reach", "k[i] ≤ last[i]", "a revenue_table ends before the returns do")
        else:
            bound = constraint(
                "reach", "k[i] = 0", "a class has nothing to earn by, or cannot finish a unit in a period"
            )
        yield bound.for_each("i", [instance.classes[i].name])


@dataclass(frozen=True, eq=False)
class Families:
    """`sources` and `returns` have an entry for each class that has routes."""

    sources: Ints
    returns: Ints
    of_class: Ints
    """Each class's family. One that is in none has the number after the last."""

    def __len__(self) -> int:
        return len(self.returns)

    @property
    def has_class(self) -> Flags:
        """For each class, whether it is in a family."""
        return self.of_class < len(self)

    @cached_property
    def members(self) -> list[list[int]]:
        members: list[list[int]] = [[] for _ in range(len(self) + 1)]
        for i, family in enumerate(self.of_class.tolist()):
            members[family].append(i)
        return members[:-1]

    def totals(self, by_class: Floats | Ints) -> Floats:
        """For each family, the sum over its classes."""
        return np.bincount(self.of_class, by_class, minlength=len(self) + 1)[:-1].astype(float)

    def spread(self, by_family: Floats, outside: float = 0.0) -> Floats:
        """For each class, its family's value, or else `outside`."""
        return np.append(by_family, outside)[self.of_class]

    def left_by(self, k: Ints) -> Floats:
        """The returns of each family that a plan does not take."""
        return self.returns - self.totals(k)

    def are_met_by(self, k: Ints) -> bool:
        return bool((self.left_by(k) >= 0).all())

    def among(self, classes: list[int], taken: Ints) -> Families:
        """For a model of only these classes, once each of all the classes has `taken` so many units."""
        return replace(self, returns=self.left_by(taken).astype(np.int64), of_class=self.of_class[classes])

    def as_limits(self) -> list[Limit]:
        """For methods that take only a few hundred rows or classes."""
        nothing = np.zeros(len(self.of_class))
        return [
            Limit((self.of_class == family).astype(float), nothing, returns)
            for family, returns in enumerate(self.returns.tolist())
        ]


def families_of(instance: Instance) -> Families:
    members = family_members(instance)
    of_class = np.full(len(instance.classes), len(members))
    for family, own in enumerate(members.values()):
        of_class[own] = family
    sources = np.array(list(members), dtype=np.int64)
    return Families(sources, np.array(instance.available)[sources], of_class)
