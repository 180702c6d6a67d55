"""Try an encoding on small tables: is it right, and how tight is its LP relaxation?"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from ...formulation.encodings import Encoding, EncodingChoice, get_encoding
from ...formulation.encodings.own import OwnEncoding
from ...formulation.profit_table import ProfitTable
from ...instances import InstanceError
from ...instances.notebook import html_summary
from ...instances.values.numbers import counted
from ...solvers.backends.budget import Budget
from ...solvers.result import as_plain
from .small_tables import small_tables

if TYPE_CHECKING:
    from ...solvers.tables.lone_block import Kind, LoneBlock

_TELLING_ENTRIES = 4
"""On shorter tables even weak encodings are often ideal, so those alone confirm nothing."""


@dataclass(frozen=True, kw_only=True)
class EncodingCheck:
    encoding: str
    ok: bool
    """Whether it was right on every table that it took."""
    faults: tuple[str, ...]
    """One for each kind of fault, on the smallest table that shows it; and what the failing tables have in common."""
    counterexample: ProfitTable | None
    """The smallest table on which it is wrong."""
    sharp: bool | None
    ideal: bool | None
    """These two are measured. They are None for a wrong encoding, and for one with too many vertices to list."""
    tables: int
    """How many it took."""
    refused: int
    warnings: tuple[str, ...]
    """Where it states `sharp` or `ideal` otherwise than was measured."""

    @property
    def verdict(self) -> str:
        if not self.ok:
            return "it fails the check."
        refused = f", and refuses {self.refused:,} more" if self.refused else ""
        right = f"it is right on {counted(self.tables, 'small table')}{refused}."
        if self.sharp is None:
            return f"{right} Its relaxation has too many vertices to tell whether it is sharp or ideal."
        return f"{right} It is {_is('sharp', self.sharp)}, and {_is('ideal', self.ideal)}."

    def __str__(self) -> str:
        return "\n".join([f"{self.encoding}: {self.verdict}", *self.faults, *self.warnings])

    def _repr_html_(self) -> str:
        return html_summary(self.encoding, self.verdict, notes=[*self.faults, *self.warnings])

    def to_dict(self) -> dict[str, Any]:
        document = as_plain(replace(self, counterexample=None))
        if (table := self.counterexample) is not None:
            document["counterexample"] = {"k": table.k.tolist(), "profit": table.profit.tolist(), "lot": table.lot}
        return document


def check_encoding(encoding: EncodingChoice, *, solver: str = "highs") -> EncodingCheck:
    """Try an Encoding, or a built-in one by its name, on small tables of every shape that it does not refuse.

    At each entry the most profit must be the entry's, `open` must be 1 exactly when k > 0, and no other k may be
    feasible. An encoding with SOS constraints needs the `solver` "scip" or "gurobi".
    """
    from ...solvers.backends.solver import Solver
    from ...solvers.tables.lone_block import LoneBlock

    engine = Solver(solver)
    chosen = get_encoding(encoding, engine.native_sos)
    tables = small_tables()
    blocks = [LoneBlock(chosen, table, engine, Budget(None)) for table in tables if not chosen.refusal(table)]
    faults, counterexample = _faults(blocks)
    sharp, ideal = (None, None) if faults else _sharp_and_ideal(blocks)
    return EncodingCheck(
        encoding=chosen.name,
        ok=not faults,
        faults=faults,
        counterexample=counterexample,
        sharp=sharp,
        ideal=ideal,
        tables=len(blocks),
        refused=len(tables) - len(blocks),
        warnings=tuple(_wrong_claims(chosen, sharp=sharp, ideal=ideal)),
    )


class Vetting(NamedTuple):
    """What a study may take on trust from an encoding."""

    is_right: bool
    sharp: bool | None = None
    ideal: bool | None = None
    warnings: tuple[str, ...] = ()


def vet(encoding: Encoding, solver: str) -> Vetting:
    """One of ours is taken at its word, and a user's is checked."""
    if not isinstance(encoding, OwnEncoding):
        return Vetting(True, encoding.sharp, encoding.ideal)
    try:
        checked = check_encoding(encoding, solver=solver)
    except InstanceError as error:  # on a small table, so it may still take those of the study
        why = str(error)
    else:
        if checked.ok:
            warnings = tuple(f"{encoding.name}: {warning}" for warning in checked.warnings)
            return Vetting(True, checked.sharp, checked.ideal, warnings)
        why = checked.faults[0]
    warning = f"the encoding {encoding.name} fails `check_encoding`, so its bounds may be false and prove nothing"
    return Vetting(False, warnings=(f"{warning}: {why}",))


def _faults(blocks: Sequence[LoneBlock]) -> tuple[tuple[str, ...], ProfitTable | None]:
    """In words, and the first table that has any."""
    from .causes import in_words, wrong_assumption

    if not blocks:
        return ("It refuses every table, so nothing could be checked.",), None
    words_by_kind: dict[Kind, str] = {}
    failed: list[ProfitTable] = []
    passed: list[ProfitTable] = []
    for block in blocks:
        is_right = True
        for fault in block.faults():
            is_right = False
            if fault.kind not in words_by_kind:
                words_by_kind[fault.kind] = in_words(fault, block, words_by_kind.values())
        (passed if is_right else failed).append(block.table)
    if not failed:
        return (), None
    return tuple(filter(None, [*words_by_kind.values(), wrong_assumption(failed, passed)])), failed[0]


def _sharp_and_ideal(blocks: Sequence[LoneBlock]) -> tuple[bool | None, bool | None]:
    from .vertices import strength

    ideal = True
    longest = 0
    for lone in blocks:
        measured = strength(lone.block, lone.table)
        if measured is None:
            continue
        if not measured.sharp:
            return False, False  # since ideal implies sharp
        ideal &= measured.ideal
        longest = len(lone.table)
    is_told = longest >= min(_TELLING_ENTRIES, len(blocks[-1].table))
    return (True, ideal) if is_told else (None, None)


def _wrong_claims(encoding: Encoding, **measured: bool | None) -> Iterator[str]:
    for word, holds in measured.items():
        stated = getattr(encoding, word)
        if None not in (stated, holds) and stated != holds:
            yield f"It states {word} = {stated}, but on these tables it is {_is(word, holds)}."


def _is(word: str, holds: bool | None) -> str:
    return word if holds else f"not {word}"
