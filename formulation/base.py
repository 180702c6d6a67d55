"""What each model's formulation does."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

from ..instances import Instance
from .encodings import EncodingChoice
from .limits import Limit, SpanLimit
from .rules.catalogue import limits_in
from .rules.shape import GeneralRows, Row, Rule
from .scaling import readable_rules
from .statements import Statement


class InModel(NamedTuple):
    """What stands for one row of a rule in a Pyomo model."""

    constraint: Any
    overtime: Any | None = None


class Formulation(ABC):
    has_tables: ClassVar[bool]
    """Whether each class has a profit table, and so an encoding."""

    relaxation_note: ClassVar[str | None] = None
    """If the built model only bounds the profit: a sentence that says so."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.warnings: list[str] = []
        """About the model that was built."""
        self.is_whole = True
        """False if that model was too large, and so leaves out what the rules' present amounts cannot need."""

    def build(self, encoding: EncodingChoice, native_sos: bool) -> Any:
        """The whole problem as a Pyomo model, in the instance's money."""
        return self.build_under(readable_rules(self.instance), encoding, native_sos)

    @abstractmethod
    def build_under(self, rules: Sequence[Rule], encoding: EncodingChoice = "auto", native_sos: bool = False) -> Any:
        """The same, with the instance's linking rules in the units in which they are given."""

    @abstractmethod
    def equations(self) -> Iterator[Statement]:
        """What the model says of itself, apart from the rules."""

    def rows_in(self, model: Any, rules: Sequence[Rule]) -> dict[Limit | SpanLimit | Row, InModel]:
        """Of a model that was built under these rules."""
        found: dict[Limit | SpanLimit | Row, InModel] = {}
        for r, limit in enumerate(limits_in(rules)):
            found[limit] = InModel(model.limit[r], model.overtime[r] if limit.overtime_limit else None)
        for n, row in enumerate(GeneralRows.of(rules).rows):
            found[row] = InModel(model.general[n])
        return found
