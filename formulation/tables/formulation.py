"""The formulation of the paper's model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ...instances.errors import TooLargeError
from ...instances.salvage import leftover_salvage
from ..base import Formulation
from ..encodings import EncodingChoice, get_encoding
from ..families import families_of
from ..rules.catalogue import limits_in
from ..rules.quantities import entry_count
from ..rules.shape import GeneralRows, Rule
from ..statements import Statement
from .equations import table_equations
from .profits import class_tables

MAX_BUILT_ENTRIES = 1_100_000


class TableFormulation(Formulation):
    has_tables = True

    def equations(self) -> Iterator[Statement]:
        return table_equations(self.instance)

    def build_under(self, rules: Sequence[Rule], encoding: EncodingChoice = "auto", native_sos: bool = False) -> Any:
        from .milp import assemble, check_expressible

        instance = self.instance
        entries = entry_count(instance)
        if entries > MAX_BUILT_ENTRIES:
            raise TooLargeError(
                f"the whole model has {entries:,} table entries, above the limit of {MAX_BUILT_ENTRIES:,}; "
                "set a lot_size, or use `solve`, which prunes"
            )
        chosen = get_encoding(encoding, native_sos)
        tables = class_tables(instance)
        check_expressible(instance, tables, chosen)
        return assemble(
            tables,
            encodings=[chosen] * len(tables),
            limits=limits_in(rules),
            families=families_of(instance),
            constant=leftover_salvage(instance),
            general=GeneralRows.of(rules),
        )
