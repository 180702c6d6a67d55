"""The one shape of a rule: linear rows over the units made, the classes opened and variables of its own, with a term
for the profit.

A `Row` can say anything. Three common kinds have forms of their own, which the searches can make more of:

    Restriction     on the quantity of one class
    Limit           with a number for each class, over the whole plan
    SpanLimit       the same over some periods

A rule also says all that conflicts, `explain`, `equations` and the searches need to know of it. They know no rule by
its name.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...instances import Instance
from ...instances.values.numbers import plain
from ..arrays import Ints
from ..domains import Restriction
from ..limits import Limit, SpanLimit
from ..statements import Statement


class Made(NamedTuple):
    """The units of a class: in all, in one period (from 0), or in one period on one station."""

    class_number: int
    period: int | None = None
    station: int | None = None


class Opened(NamedTuple):
    """1 if any unit of the class is made, and else 0."""

    class_number: int


class Variable(NamedTuple):
    """One of a rule's own. A bound may be infinite."""

    name: str
    subscript: Hashable
    """None for one that stands alone under its name."""
    lower: float
    upper: float
    is_whole: bool
    period: int | None = None
    """From 0, for one that is decided in a period, as a sale is. A search may then settle it along with that period."""
    is_settled_last: bool = False
    """Whether a search may leave it fractional until the rest is whole, since rounding it down then loses little."""


Term = Made | Opened | Variable
Terms = Mapping[Term, float]
"""Each with its coefficient."""


def subscript_text(subscript: Hashable) -> str:
    """Like "A,3". Among several parts, one that holds a comma is quoted."""
    if not isinstance(subscript, tuple):
        return str(subscript)
    return ",".join(repr(part) if "," in str(part) else str(part) for part in subscript)


def indexed_name(name: str, subscript: Hashable) -> str:
    """Like "turn[A,3]"."""
    return name if subscript is None else f"{name}[{subscript_text(subscript)}]"


def period_of(term: Term) -> int | None:
    return None if isinstance(term, Opened) else term.period


@dataclass(frozen=True, eq=False)
class Row:
    """The sum of the terms is at most `amount`, or else at least; or, in an equation, exactly that."""

    name: str
    terms: Terms
    amount: float
    at_most: bool = True
    exact_to: float | None = None
    """As in a Limit."""
    is_equation: bool = False
    unrounded: float | None = None
    """As in a Limit."""

    @property
    def sign(self) -> int:
        """Multiplied by this, the row reads "at most"."""
        return 1 if self.at_most else -1

    @property
    def ceiling(self) -> float:
        """A row has no overtime."""
        return self.amount

    @cached_property
    def last_period(self) -> int | None:
        """None if no term has a period."""
        return max((t for t in map(period_of, self.terms) if t is not None), default=None)

    @property
    def has_variables(self) -> bool:
        return any(isinstance(term, Variable) for term in self.terms)


@dataclass(frozen=True, kw_only=True)
class Loosening:
    """A way to loosen a rule in steps, for `explain` to find what the rule costs."""

    key: str
    name: str
    """Like "the capacity of labour"."""
    value: float
    step: float
    """Negative where a lower value is looser."""
    idle: float
    """The value at which it restricts nothing."""
    words: str
    """Like "labour: {} more", with room for the change. Users' names go through `verbatim`."""
    shown: Callable[[float], str] = "{:,.10g}".format
    """For a value. The words can have one as {new} or {old}."""
    change: Callable[[Instance, float], Instance] | None = None
    """Where `Instance.replace` does not take the key."""

    def after(self, steps: int) -> float:
        value = float(plain(self.value + steps * self.step))
        return min(value, self.idle) if self.step > 0 else max(value, self.idle)

    def applied_to(self, instance: Instance, value: float) -> Instance:
        return self.change(instance, value) if self.change else instance.replace({self.key: value})

    def in_words(self, value: float) -> str:
        return self.words.format(f"{abs(value - self.value):,.8g}", new=self.shown(value), old=self.shown(self.value))


def verbatim(name: str) -> str:
    """For a Loosening's words, where braces would be taken for a gap to fill."""
    return name.replace("{", "{{").replace("}", "}}")


@dataclass(frozen=True, eq=False, kw_only=True)
class Rule:
    key: str
    """Unique, and as `--set` writes it."""
    says: str
    """As the instance states it, like "labour capacity 900"."""

    restriction: Restriction | None = None
    limits: Sequence[Limit] = ()
    spans: Sequence[SpanLimit] = ()
    """In order of time."""
    rows: Sequence[Row] = ()
    profit: Terms = field(default_factory=dict)
    fixed_profit: float = 0.0

    equations: Callable[[], Iterable[Statement]] | None = None
    """As a textbook would state it. Without them, its first rows are written out."""
    loosenings: Callable[[Ints], Iterable[Loosening]] = lambda _: ()
    """Those worth a try, given a plan's units by class and period. Without a horizon there is one column."""
    needs: str = "units to be made"
    """If making nothing can break it: what it asks for, like "12 units"."""
    per: str = "period"
    """The word for one of its spans."""
    before_rows: str | None = None
    """If a conflict is to name its general rows in place of what it says: the words that lead to their names."""
    resource: int | None = None
    """The position of the resource whose use it limits."""

    @property
    def all_limits(self) -> list[Limit]:
        return [*self.limits, *(span.limit for span in self.spans)]

    @property
    def is_a_demand(self) -> bool:
        """Whether making nothing is known to break it."""
        commits = self.restriction is not None and self.restriction.at_least > 0
        return commits or any(limit.is_a_demand for limit in self.all_limits)

    @cached_property
    def forces(self) -> set[int]:
        """The classes of which it can force or reward any number of units that do not pay by themselves.

        Those are the ones that leave more room in one of its rows, or that add to its profit.
        """
        return self._classes_that_add(1)

    @cached_property
    def holds_back(self) -> set[int]:
        """The classes whose units take room in one of its rows, or take from its profit."""
        return self._classes_that_add(-1)

    def _classes_that_add(self, side: int) -> set[int]:
        """To its room or its profit, on the side 1; or take from those, on the side −1."""
        classes: set[int] = set()
        for limit in set(self.all_limits):
            adds = (side * limit.sign * limit.per_unit < 0) | (side * limit.sign * limit.per_open < 0)
            classes.update(np.flatnonzero(adds).tolist())
        terms = [
            term
            for row in self.rows
            for term, value in row.terms.items()
            if row.is_equation or side * row.sign * value < 0
        ]
        terms += [term for term, value in self.profit.items() if side * value > 0]
        return classes | {term.class_number for term in terms if not isinstance(term, Variable)}


@dataclass(frozen=True, eq=False)
class GeneralRows:
    """What some rules hold besides restrictions and limits. It is false where that is nothing."""

    rows: Sequence[Row] = ()
    profit: Terms = field(default_factory=dict)
    fixed_profit: float = 0.0

    @classmethod
    def of(cls, rules: Sequence[Rule]) -> GeneralRows:
        profit: dict[Term, float] = {}
        for rule in rules:
            for term, coefficient in rule.profit.items():
                profit[term] = profit.get(term, 0.0) + coefficient
        return cls([row for rule in rules for row in rule.rows], profit, sum(rule.fixed_profit for rule in rules))

    def __bool__(self) -> bool:
        return bool(self.rows or self.profit or self.fixed_profit)

    @cached_property
    def terms(self) -> list[Term]:
        """Each once."""
        return list(dict.fromkeys([*(term for row in self.rows for term in row.terms), *self.profit]))

    @cached_property
    def variables(self) -> list[Variable]:
        return [term for term in self.terms if isinstance(term, Variable)]

    @cached_property
    def has_periods(self) -> bool:
        """Whether it matters to them when or where a unit is made."""
        return any(period_of(term) is not None for term in self.terms)

    @cached_property
    def decides_by_period(self) -> bool:
        """Whether they have variables of their own in the periods, so that a plan is more than what is made."""
        return any(variable.period is not None for variable in self.variables)

    @property
    def largest_profit(self) -> float:
        """Or cost, of one unit of a term."""
        return max(map(abs, self.profit.values()), default=0.0)

    def most_profit(self, most_units: Sequence[int]) -> float:
        """By the bounds of its terms alone, so it may be infinite."""

        def ends(term: Term) -> tuple[float, float]:
            if isinstance(term, Variable):
                return term.lower, term.upper
            return 0, most_units[term.class_number] if isinstance(term, Made) else 1

        gains = (max(value * end for end in ends(term)) for term, value in self.profit.items() if value)
        return sum(gains, self.fixed_profit)

    def on_totals(self) -> GeneralRows:
        """The rows that quantities can be held to without a schedule, and no profit."""
        return GeneralRows([row for row in self.rows if row.last_period is None])

    def given(self, values: Iterable[tuple[Term, float]]) -> GeneralRows:
        """The rows and the profit of the other terms, once these have their values."""
        known = dict(values)

        def unknown(terms: Terms) -> dict[Term, float]:
            return {term: coefficient for term, coefficient in terms.items() if term not in known}

        def left(row: Row) -> Row:
            used = math.fsum(coefficient * known[term] for term, coefficient in row.terms.items() if term in known)
            return replace(row, terms=unknown(row.terms), amount=row.amount - used)

        return GeneralRows([row for row in map(left, self.rows) if row.terms], unknown(self.profit))

    def in_money(self, unit: float) -> GeneralRows:
        profit = {term: coefficient / unit for term, coefficient in self.profit.items()}
        return replace(self, profit=profit, fixed_profit=self.fixed_profit / unit)


NO_ROWS = GeneralRows()
