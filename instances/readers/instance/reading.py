"""What has been read of one instance."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...errors import Place
from ...keys import stated_time_unit
from ...sheets.grid import Cell
from ...sheets.labels import Findings
from ...values import fields
from ..exports.source import Source
from ..unit_agreement import check_agreement
from .entries import entries_in, field_of


@dataclass
class Reading:
    name: str = ""
    """The file or example, as the user gave it."""
    data: dict[str, Any] = field(default_factory=dict)
    cells: dict[Place, Cell] = field(default_factory=dict)
    """The cell that each value came from; for a whole entry, that of its name."""
    findings: Findings = field(default_factory=Findings)
    files: list[Path] = field(default_factory=list)
    overridden: list[str] = field(default_factory=list)
    """The paths of the keys whose values did not come from the files."""
    accounts: list[str] = field(default_factory=list)
    """For each export, what was read, kept and left out."""
    sources: dict[str, Source] = field(default_factory=dict)
    """How each export is laid out, by the key that names it."""
    not_exported: dict[Place, str] = field(default_factory=dict)
    """The values that an export might have given, and did not; with the words that end a fault at that place."""

    @property
    def notes(self) -> list[str]:
        return self.findings.notes.lines()

    def located(self, fault: str) -> str:
        """Behind the file's name, where there is a file."""
        return f"{self.name}: {fault}" if self.name else fault

    def check_units(self) -> None:
        """Once all the data is there, see that its labels agree."""
        try:
            period = fields.number(self.data.get("production_period"))
        except ValueError:  # validation will say what is wrong, if one is needed
            period = None
        spans = {str(field_of(own, "name")): _stated_span(own) for own in entries_in(self.data.get("resources"))}
        limited = (own for own in entries_in(self.data.get("markets")) if field_of(own, "demand") is not None)
        of_markets = {str(field_of(own, "name")): _stated_span(own) for own in limited}
        time_unit = stated_time_unit(self.data)
        check_agreement(self.findings.claims, period, self.findings.notes, time_unit, spans, of_markets)


def _stated_span(resource: Any) -> str | None:
    """Like `counted_per`, for data that has yet to be validated."""
    if per := field_of(resource, "per"):
        return str(per).strip().lower()
    return "period" if is_yes(field_of(resource, "per_period")) else None


def is_yes(value: Any) -> bool:
    try:
        return fields.flag(value)
    except ValueError:
        return False
