"""The user's own rules, in the shape of ours. own_block.py reads them from the functions that `extend` was given."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ...instances import Instance
from ...instances.errors import ContentError
from ...instances.instance import extensions_of, with_extensions
from ...instances.keys import once_for_each_instance
from ...instances.values.numbers import round_step
from .shape import GeneralRows, Loosening, Row, Rule, Variable, verbatim

if TYPE_CHECKING:
    from .own_block import Written

_MOST_STEPS = 1024
"""A constraint is eased and never dropped, since the profit might then have no limit."""


@dataclass(frozen=True, eq=False)
class OwnRules:
    """It is false for an instance that was not extended."""

    written: Sequence[Written]
    """By each function."""

    def __bool__(self) -> bool:
        return bool(self.written)

    @functools.cached_property
    def rules(self) -> list[Rule]:
        """One for each constraint, with all its indices; and one for what each function adds to the profit."""
        rules = []
        for own in self.written:
            rules += [_constraint(name, rows) for name, rows in own.constraints.items()]
            if own.profit or own.fixed_profit:
                says = f"the profit that {own.function} adds"
                rules.append(Rule(key=says, says=says, profit=own.profit, fixed_profit=own.fixed_profit))
        return rules

    @functools.cached_property
    def general(self) -> GeneralRows:
        return GeneralRows.of(self.rules)

    @functools.cached_property
    def variables(self) -> list[Variable]:
        """Also those that stand in no row."""
        return [variable for own in self.written for variable in own.variables]


@once_for_each_instance
def own_rules(instance: Instance) -> OwnRules:
    if not extensions_of(instance):
        return OwnRules(())
    from .own_block import Written, written_by  # only now, since it imports Pyomo

    written: list[Written] = []
    for extension in extensions_of(instance):
        taken = {name for earlier in written for name in earlier.names}
        written.append(extension if isinstance(extension, Written) else written_by(extension, instance, taken))
    return OwnRules(written)


def refuse_own_rules(instance: Instance, who: str, why: str) -> None:
    if extensions_of(instance):
        raise ContentError(f"{who} does not take an instance with rules of your own, since {why}")


def on_schedules_alone(instance: Instance, changed: Instance) -> Instance:
    """`changed`, with those of the instance's own rows that a schedule for fixed quantities has to heed."""
    if not own_rules(instance).general.has_periods:
        return with_extensions(changed, [])

    def heeded(own: Written) -> Written:
        constraints = {
            name: [row for row in rows if row.last_period is not None or row.has_variables]
            for name, rows in own.constraints.items()
        }
        return replace(own, constraints={name: rows for name, rows in constraints.items() if rows})

    return with_extensions(changed, list(map(heeded, own_rules(instance).written)))


def _constraint(name: str, rows: Sequence[Row]) -> Rule:
    key = f"own_rules.{name}"

    def loosenings(_: object) -> Iterator[Loosening]:
        step = _step(rows)
        each = " in each of its rows" if len({row.name for row in rows}) > 1 else ""
        yield Loosening(
            key=key,
            name=f"the own rule {name}",
            value=0,
            step=step,
            idle=_MOST_STEPS * step,
            words=f"Own rule {verbatim(name)}: {{}} more room{each}",
            shown=lambda _: "",
            change=functools.partial(_eased, name),
        )

    return Rule(key=key, says=f"own rule {name}", rows=rows, loosenings=loosenings, before_rows="own rule")


def _step(rows: Sequence[Row]) -> float:
    """About 1% of the amount, and at least what one unit takes. A variable's coefficient may be a big M."""
    terms = [(term, abs(coefficient)) for row in rows for term, coefficient in row.terms.items()]
    of_the_plan = [size for term, size in terms if not isinstance(term, Variable) or term.period is not None]
    one_unit = max(of_the_plan, default=0.0) or min((size for _, size in terms), default=1.0)
    return round_step(max(min(abs(row.amount) for row in rows) / 100, one_unit))


def _eased(name: str, instance: Instance, room: float) -> Instance:
    def eased(own: Written) -> Written:
        if name not in own.constraints:
            return own
        rows = [replace(row, amount=row.amount + row.sign * room) for row in own.constraints[name]]
        return replace(own, constraints={**own.constraints, name: rows})

    return with_extensions(instance, list(map(eased, own_rules(instance).written)))
