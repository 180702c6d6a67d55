"""The rules on the quantity k of one class.

With constraint (13) they give the class's domain, which a profit table lists and other models write as rows.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from ...instances import Instance
from ...instances.keys import once_for_each_instance
from ...instances.routes import family_of, source_numbers, supply
from ...instances.values.numbers import counted, round_step
from ..arrays import Ints
from ..domains import Domain, Restriction, domain_under, reach
from ..statements import constraint
from .shape import Loosening, Rule, verbatim

_EQUATIONS = {
    "min_quantity": ("k[i] ≥ min_quantity[i]", "the units that are committed"),
    "max_quantity": ("k[i] ≤ max_quantity[i]", "the most units that are wanted"),
    "min_batch": ("k[i] ≥ min_batch[i] open[i]", "none, or at least a batch"),
    "lot_size": ("k[i]/lot_size[i] ∈ {0, 1, …}", "whole lots"),
}


def committed_quantities(instance: Instance) -> Iterator[Rule]:
    for i, c in enumerate(instance.classes):
        if c.min_quantity:
            yield _rule(instance, i, "min_quantity", _fewer_committed, at_least=c.min_quantity)


def largest_quantities(instance: Instance) -> Iterator[Rule]:
    for i, c in enumerate(instance.classes):
        if c.max_quantity is not None:
            yield _rule(instance, i, "max_quantity", _larger_market, at_most=c.max_quantity)


def smallest_batches(instance: Instance) -> Iterator[Rule]:
    for i, c in enumerate(instance.classes):
        if c.min_batch:
            yield _rule(instance, i, "min_batch", _any_batch, if_any_at_least=c.min_batch)


def lots(instance: Instance) -> Iterator[Rule]:
    for i, c in enumerate(instance.classes):
        if c.lot_size > 1:
            yield _rule(instance, i, "lot_size", _single_units, multiple_of=c.lot_size)


ON_ONE_CLASS = (committed_quantities, largest_quantities, smallest_batches, lots)


@once_for_each_instance
def class_rules(instance: Instance) -> list[Rule]:
    return [rule for rules_in in ON_ONE_CLASS for rule in rules_in(instance)]


def restrictions_by_class(rules: Iterable[Rule], classes: int) -> list[list[Restriction]]:
    restrictions: list[list[Restriction]] = [[] for _ in range(classes)]
    for rule in rules:
        if rule.restriction:
            restrictions[rule.restriction.class_number].append(rule.restriction)
    return restrictions


@once_for_each_instance
def _domains(instance: Instance) -> list[Domain]:
    restrictions = restrictions_by_class(class_rules(instance), len(instance.classes))
    return [domain_under(reach(instance, i), own) for i, own in enumerate(restrictions)]


def domain(instance: Instance, i: int) -> Domain:
    return _domains(instance)[i]


def domains(instance: Instance) -> list[Domain]:
    return list(_domains(instance))


def entry_count(instance: Instance) -> int:
    """Of all profit tables, counted without building any."""
    return sum(allowed.size for allowed in domains(instance))


# What they say of themselves

_Loosen = Callable[[Instance, int, str, int], Loosening | None]
"""From a class's position, the rule's key and the class's k. None unless that k touches the rule."""


def _rule(instance: Instance, i: int, key: str, loosen: _Loosen, **asked: int) -> Rule:
    c = instance.classes[i]
    path = f"classes.{c.name}.{key}"
    restriction = Restriction(i, f"{key} {getattr(c, key)}", **asked)

    def loosenings(made: Ints) -> Iterator[Loosening]:
        if loosening := loosen(instance, i, path, int(made[i].sum())):
            yield loosening

    return Rule(
        key=path,
        says=f"class {c.name} {restriction.says}{_shared_returns(instance, i)}",
        restriction=restriction,
        equations=lambda: [constraint(key, *_EQUATIONS[key]).for_each("i", [c.name])],
        loosenings=loosenings,
        needs=counted(restriction.at_least, "unit"),
    )


def _shared_returns(instance: Instance, i: int) -> str:
    if len(family_of(instance, i)) == 1:
        return ""
    source = instance.classes[source_numbers(instance)[i]]
    return f" ({source.name} and its routes share {counted(supply(instance, i), 'return')})"


def _step(instance: Instance, i: int, k: int) -> float:
    """About 1% of k, in whole lots."""
    lot = instance.classes[i].lot_size
    return lot * round_step(max(k / lot / 100, 1))


def _fewer_committed(instance: Instance, i: int, key: str, k: int) -> Loosening | None:
    c = instance.classes[i]
    if k > domain(instance, i).low:
        return None
    words = verbatim(c.name) + ": a commitment of {} fewer"
    step = -_step(instance, i, k)
    return Loosening(key=key, name=f"the commitment to {c.name}", value=c.min_quantity, step=step, idle=0, words=words)


def _larger_market(instance: Instance, i: int, key: str, k: int) -> Loosening | None:
    c = instance.classes[i]
    returns = supply(instance, i)
    most = min(returns, len(c.revenue_table) - 1) if c.revenue_table else returns
    if c.max_quantity is None or c.max_quantity >= most or 0 < k < domain(instance, i).high:
        return None
    words = verbatim(c.name) + ": room to sell {} more"
    step = _step(instance, i, k)
    return Loosening(key=key, name=f"the market for {c.name}", value=c.max_quantity, step=step, idle=most, words=words)


def _any_batch(instance: Instance, i: int, key: str, k: int) -> Loosening | None:
    c = instance.classes[i]
    if c.min_batch == 1 or k > domain(instance, i).low:
        return None
    name = f"the smallest batch of {c.name}"
    words = verbatim(c.name) + ": no smallest batch"
    return Loosening(key=key, name=name, value=c.min_batch, step=-c.min_batch, idle=0, words=words)


def _single_units(instance: Instance, i: int, key: str, k: int) -> Loosening | None:
    c = instance.classes[i]
    if k >= supply(instance, i):
        return None
    words = verbatim(c.name) + ": single units in place of lots"
    return Loosening(key=key, name=f"the lot size of {c.name}", value=c.lot_size, step=-c.lot_size, idle=1, words=words)
