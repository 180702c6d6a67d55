"""The statements of a rule that has no `equations`, as a user's never has: its first rows, with their numbers."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

from ...instances import Instance
from ...instances.errors import first_few
from ...instances.instance import stations_of
from ...instances.values.fields import printable
from ...instances.values.numbers import counted, plain
from ..limits import Limit
from ..statements import Part, Statement
from .shape import GeneralRows, Made, Opened, Row, Rule, Term, Terms, Variable, indexed_name, subscript_text

_MOST_ROWS = 4
_MOST_TERMS = 8
_MOST_SUBSCRIPTS = 4


def written_out(instance: Instance, rule: Rule) -> Iterator[Statement]:
    if rule.profit or rule.fixed_profit:
        added = _sum(instance, rule.profit, rule.fixed_profit)
        yield Statement(Part.OBJECTIVE, "profit", printable(added), rule.says, is_verbatim=True)

    rows = [
        *(_limit(instance, limit, [None]) for limit in rule.limits),
        *(_limit(instance, span.limit, span.periods) for span in rule.spans),
        *(_row(instance, list(sides)) for _, sides in itertools.groupby(rule.rows, lambda row: (row.name, row.terms))),
    ]
    if rule.restriction:
        rows.append(f"{_term(instance, Made(rule.restriction.class_number))}: {rule.restriction.says}")
    if rows:
        rest = [f"… ({counted(len(rows), 'row')} in all)"] if len(rows) > _MOST_ROWS else []
        formula = "\n".join(map(printable, [*rows[:_MOST_ROWS], *rest]))  # a name may hold a newline
        yield Statement(Part.CONSTRAINT, rule.key.removeprefix("own_rules."), formula, rule.says, is_verbatim=True)


def undeclared_variables(rules: Sequence[Rule]) -> Iterator[Statement]:
    """One statement for each name, unless a rule with `equations` has variables of that name."""
    stated = [rule for rule in rules if rule.equations]
    declared = {variable.name for variable in GeneralRows.of(stated).variables}
    by_name: dict[str, list[Variable]] = {}
    for variable in GeneralRows.of(rules).variables:
        if variable.name not in declared:
            by_name.setdefault(variable.name, []).append(variable)

    for name, family in by_name.items():
        kinds = list(dict.fromkeys(map(_kind, family)))
        words = kinds[0] if len(kinds) == 1 else f"{kinds[0]} for the first, and the others differ"
        entries = [f"[{subscript_text(own.subscript)}]" for own in family if own.subscript is not None]
        if entries:
            words += f"; one for each of {first_few(entries, _MOST_SUBSCRIPTS)}"
        yield Statement(Part.VARIABLE, name, printable(name), words, is_verbatim=True)


def _kind(variable: Variable) -> str:
    if variable.is_whole and (variable.lower, variable.upper) == (0, 1):
        return "binary"
    words = ["whole" if variable.is_whole else "continuous"]
    if variable.lower > -math.inf:
        words.append(f"at least {plain(variable.lower)}")
    if variable.upper < math.inf:
        words.append(f"at most {plain(variable.upper)}")
    return ", ".join(words)


def _limit(instance: Instance, limit: Limit, periods: Iterable[int | None]) -> str:
    terms: dict[Term, float] = {Made(i, t): a for t in periods for i, a in enumerate(limit.per_unit.tolist()) if a}
    terms |= {Opened(i): b for i, b in enumerate(limit.per_open.tolist()) if b}
    row = _row(instance, [Row("", terms, limit.amount, limit.at_most)])
    overtime = f" + overtime of up to {plain(limit.overtime_limit)}, at {plain(limit.overtime_cost)} each"
    return row + overtime if limit.overtime_limit else row


def _row(instance: Instance, sides: Sequence[Row]) -> str:
    """A user's equation, or range, comes as two rows with one name."""
    first = sides[0]
    total = _sum(instance, first.terms).removeprefix("+ ")
    label = f"{first.name}: " if "[" in first.name else ""
    if len(sides) == 1:
        sense = "=" if first.is_equation else "≤" if first.at_most else "≥"
        return f"{label}{total} {sense} {_number(first.amount)}"
    lower, upper = (row.amount for row in sorted(sides, key=lambda row: row.at_most)[:2])
    if lower == upper:
        return f"{label}{total} = {_number(upper)}"
    return f"{label}{_number(lower)} ≤ {total} ≤ {_number(upper)}"


def _sum(instance: Instance, terms: Terms, constant: float = 0.0) -> str:
    """It begins with its sign."""
    shown = []
    for term, coefficient in itertools.islice(terms.items(), _MOST_TERMS):
        factor = "" if abs(coefficient) == 1 else f"{plain(abs(coefficient))} "
        shown.append(f"{_sign(coefficient)} {factor}{_term(instance, term)}")
    if len(terms) > _MOST_TERMS:
        shown.append(f"+ … ({counted(len(terms), 'term')} in all)")
    if constant or not terms:
        shown.append(f"{_sign(constant)} {plain(abs(constant))}")
    return " ".join(shown)


def _sign(value: float) -> str:
    return "−" if value < 0 else "+"


def _number(value: float) -> str:
    return ("−" if value < 0 else "") + plain(abs(value))


def _term(instance: Instance, term: Term) -> str:
    if isinstance(term, Variable):
        return indexed_name(term.name, term.subscript)
    name = instance.classes[term.class_number].name
    if isinstance(term, Opened):
        return indexed_name("open", name)
    if term.period is None:
        return indexed_name("k", name)
    if term.station is None:
        return indexed_name("made", (name, term.period + 1))
    return indexed_name("x", (stations_of(instance)[term.station].name, name, term.period + 1))
