"""All the rules of an instance, and their rows by kind. A new rule is one more function in `LINKING`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...instances import Instance
from ...instances.keys import once_for_each_instance
from ..arrays import Flags
from ..limits import Limit, SpanLimit
from ..statements import Statement
from .items import ITEM_RULES
from .own import own_rules
from .quantities import class_rules
from .resources import resources
from .shape import GeneralRows, Rule
from .whole_plant import open_classes, recovery_target
from .written_out import undeclared_variables, written_out

LINKING = (resources, recovery_target, open_classes, *ITEM_RULES)
"""Each gives the rules of one kind that an instance has. Those on a single class are listed in quantities.py."""


@once_for_each_instance
def linking_rules(instance: Instance) -> list[Rule]:
    """Ours, and then the user's."""
    ours = [rule for rules_in in LINKING for rule in rules_in(instance)]
    return [*ours, *own_rules(instance).rules]


def all_rules(instance: Instance) -> list[Rule]:
    return [*linking_rules(instance), *class_rules(instance)]


def rule_equations(instance: Instance) -> Iterator[Statement]:
    rules = [*class_rules(instance), *linking_rules(instance)]
    for rule in rules:
        yield from rule.equations() if rule.equations else written_out(instance, rule)
    yield from undeclared_variables(rules)


def limits_in(rules: Sequence[Rule]) -> list[Limit]:
    return [limit for rule in rules for limit in rule.limits]


def spans_in(rules: Sequence[Rule]) -> list[SpanLimit]:
    """By their first periods."""
    return sorted((span for rule in rules for span in rule.spans), key=lambda span: span.periods[0])


def shared_limits(instance: Instance) -> list[Limit]:
    return limits_in(linking_rules(instance))


@once_for_each_instance
def general_rows(instance: Instance) -> GeneralRows:
    return GeneralRows.of(linking_rules(instance))


def may_be_forced(instance: Instance) -> Flags:
    """For each class, whether some rule can force or reward units of it that do not pay."""
    forced = np.zeros(len(instance.classes), dtype=bool)
    for rule in linking_rules(instance):
        forced[list(rule.forces)] = True
    return forced
