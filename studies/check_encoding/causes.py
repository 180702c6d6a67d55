"""A fault in words: the table, what went wrong on it, and the likely mistake where the block gives evidence of one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import identify_variables

from ...formulation.profit_table import ProfitTable
from ...instances.errors import first_few
from ...instances.values.numbers import plain
from ...solvers.tables.lone_block import Fault, Kind, LoneBlock
from .small_tables import ASSUMPTIONS

_WITH_A_SOLUTION = (Kind.TOO_HIGH, Kind.NO_ENTRY, Kind.WRONG_OPEN)
"""The faults that one solution shows."""


def in_words(fault: Fault, lone: LoneBlock, earlier: Iterable[str]) -> str:
    """While the block still holds the fault's solution. A cause that `earlier` faults give is not repeated."""
    sentence = f"On the table {_as_text(lone.table)}, {fault.words(lone.table)}."
    cause = _cause(fault, lone.block)
    return f"{sentence} {cause}" if cause and not any(cause in said for said in earlier) else sentence


def _as_text(table: ProfitTable) -> str:
    """'{0: 1, 2: 5} in lots of 2'."""
    entries = ", ".join(f"{k}: {plain(profit)}" for k, profit in zip(table.k, table.profit, strict=True))
    return f"{{{entries}}}" + (f" in lots of {table.lot}" if table.lot > 1 else "")


def wrong_assumption(failed: Sequence[ProfitTable], passed: Sequence[ProfitTable]) -> str | None:
    """The first that holds for none of the tables that failed, and for some that passed."""
    for words, holds in ASSUMPTIONS.items():
        if not any(map(holds, failed)) and any(map(holds, passed)):
            return f"It fails only on tables that {words}."
    return None


def _cause(fault: Fault, block: Any) -> str:
    rows = list(block.component_data_objects(pyo.Constraint, active=True))
    if not rows:
        return "The block is empty: it has no constraints."
    in_rows = {id(variable) for row in rows for variable in identify_variables(row.body)}
    if fault.kind is Kind.WRONG_OPEN and id(block.open) not in in_rows:
        return "No constraint holds open, so it is left free."
    if fault.kind is not Kind.WRONG_OPEN and id(block.k) not in in_rows:
        return "No constraint holds k, so it is left free."
    if fault.kind not in _WITH_A_SOLUTION:
        return ""
    given = {id(block.k), id(block.open), id(block.profit)}
    return _about_the_solution([own for own in block.component_data_objects(pyo.Var) if id(own) in in_rows - given])


def _about_the_solution(variables: Sequence[Any]) -> str:
    """From the variables that the encoding added."""
    if not variables:
        return ""
    values = {variable.getname(): round(variable.value or 0, 6) for variable in variables}
    in_use = [f"{name} = {value:g}" for name, value in values.items() if value]
    if not in_use:
        return "All its own variables are 0 there, so it may be picking no entry."
    solution = f"It has {first_few(in_use, 6)} there"
    is_a_mixture = any(0 < value < 1 for value in values.values())
    if is_a_mixture and not any(variable.is_integer() for variable in variables):
        return f"{solution}: its selectors are continuous, so it can mix entries."
    return f"{solution}."
