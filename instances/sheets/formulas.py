"""The two things that a reader asks of a formula: whether it totals its column, and what plain arithmetic gives."""

from __future__ import annotations

import ast
import enum
import operator
import re
from collections.abc import Callable

from .grid import Cell, column_number

_REFERENCE = r"([A-Z]{1,3})(\d+)"
_WRAPPER = re.compile(r"(?:ROUND|ROUNDUP|ROUNDDOWN|IFERROR)\((.+),[^,()]*\)")
_FUNCTIONS = "SUM|SUMIFS?|SUMPRODUCT|SUBTOTAL|AGGREGATE|AVERAGEA?|AVERAGEIFS?|MEDIAN|MIN|MAX|COUNTA?"
# A weighted average divides by another total.
_CALL = re.compile(rf"({_FUNCTIONS})\(([^()]*)\)(?:/(?:[A-Z]+\d+|[A-Z]+\([^()]*\)))?")
_OPERATORS: dict[type[ast.operator], Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


class Aggregate(enum.Enum):
    SUBTOTAL = "a function that exists only for totals"
    FUNCTION = "SUM, AVERAGE or their like"
    ADDITION = "cells joined by plus signs"


def column_aggregate(cell: Cell) -> Aggregate | None:
    """How the cell sums up other rows of its own column, if that is all it does: 1000-SUM(B2:B3) is a remainder."""
    if not cell.formula:
        return None
    formula = _tidy(cell.formula)
    while wrapped := _WRAPPER.fullmatch(formula):
        formula = wrapped[1]
    call = _CALL.fullmatch(formula)
    if call is None:
        terms = formula.split("+")
        return Aggregate.ADDITION if len(terms) > 1 and all(_in_own_column(term, cell) for term in terms) else None
    function, arguments = call[1], call[2].split(",")
    if function in ("SUBTOTAL", "AGGREGATE"):
        # [count] is a column of the table that the cell stands in.
        own = any(_in_own_column(argument, cell) or argument.startswith("[") for argument in arguments)
        return Aggregate.SUBTOTAL if own else None
    over_a_range = any(":" in argument and _in_own_column(argument, cell) for argument in arguments)
    over_cells = all(_in_own_column(argument, cell) for argument in arguments)
    return Aggregate.FUNCTION if over_a_range or over_cells else None


def _tidy(formula: str) -> str:
    return re.sub(r"[\s$]|_XLFN\.", "", formula.upper()).lstrip("+")


def _in_own_column(argument: str, cell: Cell) -> bool:
    ends = [re.fullmatch(_REFERENCE, end) for end in argument.split(":")]
    return all(end and column_number(end[1]) == cell.column and int(end[2]) != cell.row for end in ends)


def calculate(formula: str, number_at: Callable[[int, int], float]) -> float | None:
    """The value of +, −, × and ÷ on numbers and cells; None for anything else.

    `number_at(row, column)` raises ValueError where it does not know.
    """

    def value(node: ast.expr) -> float:
        match node:
            case ast.Constant(value=int(number) | float(number)):
                return float(number)
            case ast.Name(id=name) if reference := re.fullmatch(_REFERENCE, name):
                return number_at(int(reference[2]), column_number(reference[1]))
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -value(operand)
            case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](value(left), value(right))
        raise ValueError(formula)

    arithmetic = _tidy(formula)
    if not re.fullmatch(r"[A-Z0-9.+\-*/()]{1,200}", arithmetic):
        return None
    try:
        return value(ast.parse(arithmetic, mode="eval").body)
    except (SyntaxError, ValueError, ArithmeticError):
        return None
