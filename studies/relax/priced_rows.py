"""The rows of the rules that get a price: as the user typed each, and where it stands in the relaxed model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ...formulation.base import InModel
from ...formulation.limits import Limit, SpanLimit
from ...formulation.rules.catalogue import linking_rules
from ...formulation.rules.shape import Row, Rule
from ...instances import Instance
from ...instances.instance import required_calendar


@dataclass(frozen=True, eq=False)
class TypedRow:
    rule: Rule
    where: str
    """Its periods, or a general row's name. Empty where the rule's key says it all."""
    row: Limit | Row
    in_model: Sequence[InModel]
    """Two, where an equation is written as "at least" and "at most"."""

    @property
    def sense(self) -> str:
        if len(self.in_model) > 1:
            return "exactly"
        return "at most" if self.row.at_most else "at least"


def typed_rows(
    instance: Instance, restated: Sequence[Rule], in_model: Mapping[Limit | SpanLimit | Row, InModel]
) -> list[TypedRow]:
    """The model was built under `restated`, which are the linking rules in other units."""
    found: list[TypedRow] = []
    for rule, as_built in zip(linking_rules(instance), restated, strict=True):
        built_rows: list[Limit | SpanLimit | Row] = [*as_built.limits, *as_built.spans, *as_built.rows]
        for (where, row), built in zip(_placed_rows(instance, rule), built_rows, strict=True):
            if found and _are_one_equation(found[-1].row, row):
                found[-1] = replace(found[-1], in_model=[*found[-1].in_model, in_model[built]])
            elif not _is_a_balance(row):
                found.append(TypedRow(rule, where, row, [in_model[built]]))
    return found


def _placed_rows(instance: Instance, rule: Rule) -> Iterator[tuple[str, Limit | Row]]:
    for limit in rule.limits:
        yield "", limit
    for span in rule.spans:
        yield required_calendar(instance).numbering.words(span.periods[0] + 1, span.periods[-1] + 1), span.limit
    for row in rule.rows:
        is_only_row = rule.key.endswith(f".{row.name}")  # the key names it already
        yield "" if is_only_row else row.name, row


def _is_a_balance(row: Limit | Row) -> bool:
    """Its amount has also gone into the bounds of variables, so its dual would not be what one more unit is worth."""
    return isinstance(row, Row) and row.is_equation


def _are_one_equation(first: Limit | Row, second: Limit | Row) -> bool:
    """Apart, neither side would have a unique price."""
    if not isinstance(first, Row) or not isinstance(second, Row):
        return False
    return first.terms is second.terms and first.amount == second.amount and first.at_most != second.at_most
