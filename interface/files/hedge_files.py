"""A two-stage plan saved to a file, by the file's ending."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ...instances import Instance
from ...instances.readers.instance.reading import Reading
from ...studies.hedge.answer import Hedge
from ..listings.hedge import what_to_commit
from .outputs import summary_rows, write_answer
from .spreadsheets import Rows, with_header


def write_hedge(path: Path, instance: Instance | None, reading: Reading, account: str, hedge: Hedge) -> None:
    """`account` says where the scenarios came from. Only the report needs the instance."""

    def page() -> str:
        from ..report.hedge_page import hedge_report

        assert instance is not None
        return hedge_report(instance, reading, account, hedge)

    write_answer(
        path,
        document=hedge.to_dict,
        rows=lambda: with_header(hedge.records()) or [["name", "probability", "profit"]],
        report=page,
        sheets=lambda: _sheets(hedge),
    )


def _sheets(hedge: Hedge) -> Mapping[str, Rows]:
    document = hedge.to_dict()
    summary = {"answer": what_to_commit(hedge)} | {key: value for key, value in document.items() if value is not None}
    for key in ("vss", "evpi"):
        summary |= dict(zip((f"{key}_at_least", f"{key}_at_most"), document[f"{key}_range"] or (), strict=False))
    summary |= {f"fresh_{key}": value for key, value in (document["fresh"] or {}).items()}
    average = hedge.average_first or {}
    first = [{"decision": key, "value": own, "for_the_average": average.get(key)} for key, own in hedge.first.items()]
    return {"summary": summary_rows(summary), "first": with_header(first), "scenarios": with_header(hedge.records())}
