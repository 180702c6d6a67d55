"""The lots to value, from whatever the user has of them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...instances import Instance, InstanceError
from ...instances.examples import lot_files
from ...instances.items import is_step
from ...instances.readers.counts.lots import ONLY_LOT, Classes, Lot, check_number, mapped_lot, read_lots
from ...instances.readers.documents import DOCUMENT_ENDINGS, read_document
from ...instances.readers.exports.lines_to_paste import Wording
from ...instances.readers.exports.source import Source
from ...instances.readers.unit_agreement import check_agreement
from ...instances.sheets.formats.frames import is_frame
from ...instances.sheets.labels import Findings
from ...instances.sheets.size_limits import within_memory
from ..arguments import export_source


@dataclass(frozen=True)
class GivenLots:
    lots: list[Lot]
    notes: list[str]
    account: str = ""
    """What became of a table's rows, for the report."""


def given_lots(instance: Instance, lot: Any, wording: Wording, charset: str | None) -> GivenLots:
    # A step has no returns, and no class under which they could be listed.
    classes = {c.name: c.source for i, c in enumerate(instance.classes) if not is_step(instance, i)}
    if isinstance(lot, list | tuple):
        check_number("lot", len(lot))
        return GivenLots([mapped_lot(str(n), f"lot (entry {n})", own, classes) for n, own in enumerate(lot, 1)], [])
    if not _names_a_table(lot) and not (isinstance(lot, Mapping) and _names_a_table(lot.get("file"))):
        return GivenLots([mapped_lot(ONLY_LOT, "lot", lot, classes)], [])

    findings = Findings()
    with within_memory("lot"), findings.notes.added_to_errors():
        lots, account = _from_a_file(_or_bundled(export_source(lot, wording, charset)), wording, findings, classes)
        check_agreement(findings.claims, instance.production_period, findings.notes, instance.time_unit)
    return GivenLots(lots, findings.notes.lines(), account)


def _names_a_table(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) or is_frame(value)


def _or_bundled(source: Source) -> Source:
    if isinstance(source.file, str) and source.file in lot_files() and not os.path.isfile(source.file):
        return source.changed({("file",): lot_files()[source.file]})
    return source


def _from_a_file(source: Source, wording: Wording, findings: Findings, classes: Classes) -> tuple[list[Lot], str]:
    if isinstance(source.file, str) and (path := Path(source.file)).suffix.lower() in DOCUMENT_ENDINGS:
        counts = read_document(path, findings.notes, source.charset)
        return [mapped_lot(ONLY_LOT, str(path), counts, classes)], f"The lot comes from {path.name}."
    return read_lots(source, wording, findings, classes)


def scaled(lot: Lot, units: int) -> Lot:
    """By largest remainders. Among equal ones, the earlier class gets the unit."""
    size = lot.units
    if not size:
        raise InstanceError(f"{lot.where}: it has no units, and so no mix to scale; remove it")
    counts = {name: count * units // size for name, count in lot.counts.items()}
    by_remainder = sorted(counts, key=lambda name: -(lot.counts[name] * units % size))
    for name in by_remainder[: units - sum(counts.values())]:
        counts[name] += 1
    return lot._replace(counts={name: count for name, count in counts.items() if count})
