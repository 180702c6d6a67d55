"""How a model or a rule states itself, for `equations`: one line for each family of variables or rows.

A formula is plain text, from which studies/equations/typeset.py makes LaTeX:

    Σ[i ∈ I] uses[i,r] k[i] ≤ capacity[r]

Square brackets hold subscripts, a space multiplies, and a newline breaks a long formula. A datum that is one of the
instance's keys goes by that key, and needs no statement. A formula never holds a user's name; those are `members`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum

from ..instances import Instance
from ..instances.items import is_step
from ..instances.salvage import leftover_salvage
from ..instances.values.numbers import plain

SYMBOL = re.compile(r"[A-Za-z][A-Za-z0-9_]*|[α-ωΨ]")


class Part(Enum):
    """In the order of printing, each with its heading."""

    SET = "Sets"
    DATUM = "Data"
    VARIABLE = "Variables"
    OBJECTIVE = "Maximise"
    CONSTRAINT = "Subject to"
    DEFINITION = "Where"
    NOTE = "Notes"


@dataclass(frozen=True)
class Statement:
    """Those that differ only in their members are printed as one.

    A set, datum, variable or definition is printed only if something else that is printed mentions it.
    """

    part: Part
    name: str
    """The symbol that it introduces. For a constraint, the key that asks for it, or its name in the Pyomo model."""
    formula: str
    words: str
    over: str = ""
    """The indices that need no names, like "t ∈ periods"."""
    number: int | None = None
    """Of the equation in Pazoki and Abdul-Kader (2016)."""
    index: str = ""
    """The letter that runs over the members. Its capital is the set of all such names."""
    members: tuple[str, ...] = ()
    is_verbatim: bool = False
    """Whether the formula is rows that were written out. Those do hold users' names, so they are never typeset."""

    def for_each(self, index: str, names: Iterable[str]) -> Statement:
        """With no names, it is not printed."""
        return replace(self, index=index, members=tuple(names))


def index_set(index: str, words: str, names: Iterable[str]) -> Statement:
    return Statement(Part.SET, index.upper(), index.upper(), words).for_each(index, names)


def unnamed_set(formula: str, words: str) -> Statement:
    """One whose members are described, and not listed."""
    return _introducing(Part.SET, formula, words)


def datum(formula: str, words: str, value: float | None = None) -> Statement:
    return _introducing(Part.DATUM, formula if value is None else f"{formula} = {plain(value)}", words)


def variable(formula: str, words: str, over: str = "") -> Statement:
    return _introducing(Part.VARIABLE, formula, words, over)


def definition(formula: str, words: str, over: str = "", number: int | None = None) -> Statement:
    return _introducing(Part.DEFINITION, formula, words, over, number)


def profit_term(formula: str, words: str, number: int | None = None) -> Statement:
    """The formula begins with its sign."""
    return Statement(Part.OBJECTIVE, "profit", formula, words, number=number)


def constraint(name: str, formula: str, words: str, over: str = "", number: int | None = None) -> Statement:
    return Statement(Part.CONSTRAINT, name, formula, words, over, number)


def note(words: str) -> Statement:
    return Statement(Part.NOTE, "note", "", words)


def _introducing(part: Part, formula: str, words: str, over: str = "", number: int | None = None) -> Statement:
    """It introduces the first symbol in its formula."""
    return Statement(part, SYMBOL.findall(formula)[0], formula, words, over, number)


def class_names(instance: Instance, numbers: Iterable[int]) -> list[str]:
    return [instance.classes[i].name for i in numbers]


def shared_symbols(instance: Instance) -> Iterator[Statement]:
    """Those of both models."""
    yield index_set("i", "the classes", (c.name for c in instance.classes))
    yield variable("k[i] ∈ {0, 1, …}", "the units of class i that are remanufactured", "i ∈ I")
    yield variable("open[i] ∈ {0, 1}", "1 exactly if class i has any such unit", "i ∈ I")
    yield datum("Ψ", "all returns", instance.total_returns)
    yield datum("λ", "the inspection_rate", instance.inspection_rate)
    yield datum("T", "the production_period", instance.production_period)
    yield datum("β[i]", "the deterioration_rate of class i")
    has_steps = any(is_step(instance, i) for i in range(len(instance.classes)))
    yield datum("Sal[i]", "the salvage_value of class i" + ("; 0 for a step" if has_steps else ""))
    if leftover := leftover_salvage(instance):
        yield datum("leftover", "the salvage of the returns that are in no class", leftover)
