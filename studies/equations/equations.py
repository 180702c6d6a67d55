"""The statements of an instance's model and rules, gathered. It knows no model and no rule by name."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...formulation.choice import formulation_of
from ...formulation.families import availability_equations
from ...formulation.rules.catalogue import rule_equations
from ...formulation.statements import SYMBOL, Part, Statement, note, shared_symbols
from ...instances import Instance
from ...instances.instance import check_is_instance
from .printing import as_markdown, as_text
from .typeset import latex

_SYMBOLS = (Part.SET, Part.DATUM, Part.VARIABLE, Part.DEFINITION)
"""The parts that are printed only where they are mentioned."""


@dataclass(frozen=True, repr=False)
class Equations:
    """`print` gives it as text, and Jupyter typesets it."""

    name: str
    _statements: tuple[Statement, ...]

    def records(self) -> list[dict[str, Any]]:
        """A row for each line of the model. `latex` is None for what is not typeset, such as a user's own rule."""
        return [
            {
                "part": statement.part.name.lower(),
                "name": statement.name,
                "formula": statement.formula.replace("\n", "; " if statement.is_verbatim else " "),
                "latex": None if statement.is_verbatim or not statement.formula else latex(statement.formula),
                "over": statement.over,
                "index": statement.index,
                "members": list(statement.members),
                "words": statement.words,
                "paper_equation": statement.number,
            }
            for statement in self._statements
        ]

    def __repr__(self) -> str:
        return as_text(self.name, self._statements)

    def _repr_markdown_(self) -> str:
        return as_markdown(self.name, self._statements)


def equations(instance: Instance) -> Equations:
    """The sets, data, variables, objective and constraints of this instance's model, each family once.

    It is text when printed, and typeset in Jupyter. Numbers in brackets are those of the paper's equations.
    """
    check_is_instance(instance)
    statements = [
        *shared_symbols(instance),
        *availability_equations(instance),
        *formulation_of(instance).equations(),
        *rule_equations(instance),
        note("A word that is not explained is one of the instance's keys. A variable is 0 where it does not exist."),
        note("Numbers in brackets are those of the equations in Pazoki and Abdul-Kader (2016)."),
    ]
    printed = _mentioned(_with_sets_named(_merged(statements)))
    printed = _without_first_plus(printed)
    return Equations(
        instance.name, tuple(statement for part in Part for statement in printed if statement.part is part)
    )


def _merged(statements: Iterable[Statement]) -> list[Statement]:
    """Each once, with the members of all that are like it. One that runs over no names is dropped."""
    members: dict[Statement, dict[str, None]] = {}
    for statement in statements:
        members.setdefault(replace(statement, members=()), {}).update(dict.fromkeys(statement.members))
    return [replace(own, members=tuple(names)) for own, names in members.items() if names or not own.index]


def _with_sets_named(statements: Sequence[Statement]) -> list[Statement]:
    """One that runs over a whole set says "i ∈ I", in place of the names."""
    sets = {own.index: own for own in statements if own.part is Part.SET and own.index}

    def named(statement: Statement) -> Statement:
        whole = sets.get(statement.index)
        if whole is None or whole is statement or set(statement.members) != set(whole.members):
            return statement
        needs_set = statement.part in (Part.VARIABLE, Part.CONSTRAINT)  # elsewhere, a subscript says enough
        over = [f"{statement.index} ∈ {whole.name}" if needs_set else "", statement.over]
        return replace(statement, over=", ".join(filter(None, over)), index="", members=())

    return list(map(named, statements))


def _without_first_plus(statements: Sequence[Statement]) -> list[Statement]:
    first_term = next((own for own in statements if own.part is Part.OBJECTIVE), None)
    return [replace(own, formula=own.formula.removeprefix("+ ")) if own is first_term else own for own in statements]


def _mentioned(statements: Sequence[Statement]) -> list[Statement]:
    """Without the symbols that neither the objective nor a constraint comes to depend on."""
    kept = {own for own in statements if own.part not in _SYMBOLS or own.is_verbatim}
    while True:
        symbols = {symbol for own in kept for symbol in SYMBOL.findall(f"{own.formula} {own.over}")}
        newly = {own for own in statements if own.name in symbols and own not in kept}
        if not newly:
            return [own for own in statements if own in kept]
        kept |= newly
