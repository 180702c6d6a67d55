"""Why a class stops, before it has the class's name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...formulation.rules.shape import Rule
from ...instances import Instance


class Reason(NamedTuple):
    cause: str
    text: str


def refused_by(instance: Instance, rules: Sequence[Rule]) -> Reason:
    """For rules whose spans lack room for one more unit. They may repeat."""
    rules = list(dict.fromkeys(rules))
    scarce = dict.fromkeys(instance.resources[rule.resource].name for rule in rules if rule.resource is not None)
    causes = [f"not enough {' or '.join(scarce)}"] if scarce else []
    causes += [rule.says for rule in rules if rule.resource is None]
    text = f"{', or '.join(causes)} in the periods when a station has time for it"
    return Reason("resource" if scarce else "rule", text)
