"""Results and sweeps saved to files, by the file's ending."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...instances import Instance, InstanceError
from ...instances.readers.instance.reading import Reading
from ...instances.writing import check_output, write_text
from ...solvers.result import Breakdown, Result, as_plain, class_columns, period_records
from ...studies.explain.explanation import Explanation
from ...studies.sweep.sweep import Sweep, threshold_records
from ..listings.by_period import day_records, delivery_records, has_plan_by_period
from .spreadsheets import Rows, with_header, write_csv
from .workbooks import Sheet, write_workbook

RESULT_ENDINGS = (".json", ".csv", ".xlsx", ".html")
SWEEP_ENDINGS = (".json", ".csv", ".xlsx")
PICTURE_ENDINGS = (".png", ".svg", ".pdf")
_ITEM_TABLES = ("orders", "sales", "shipments", "purchases", "item_stock")


def check_outputs(paths: Iterable[Path], endings: Sequence[str], inputs: Iterable[Path]) -> None:
    for path in paths:
        check_output(path, inputs)
        if path.suffix.lower() not in endings:
            raise InstanceError(f"{path}: unknown kind of output; end the name with {', '.join(endings)}")


def write_json(path: Path, document: Any) -> None:
    write_text(path, json.dumps(document, indent=2, allow_nan=False) + "\n")


def summary_rows(document: Mapping[str, Any]) -> list[list[Any]]:
    """A workbook's first sheet: the single values, and the sentences."""
    single = [[key, value] for key, value in document.items() if not isinstance(value, list | dict)]
    sentences = [[key, line] for key in ("conflict", "warnings") for line in document.get(key) or ()]
    return [["key", "value"], *single, *sentences]


def breakdown_rows(breakdown: Breakdown | None) -> list[list[Any]]:
    return [["key", "value"], *map(list, as_plain(breakdown).items())] if breakdown else []


def result_document(result: Result, explanation: Explanation | None) -> dict[str, Any]:
    return result.to_dict() | ({"explanation": explanation.to_dict()} if explanation else {})


def write_answer(
    path: Path,
    document: Callable[[], Any],
    rows: Callable[[], Rows],
    report: Callable[[], str],
    sheets: Callable[[], Mapping[str, Rows]],
) -> None:
    """By one of the RESULT_ENDINGS. Only the form that is wanted is made."""
    ending = path.suffix.lower()
    if ending == ".json":
        write_json(path, document())
    elif ending == ".csv":
        write_csv(path, rows())
    elif ending == ".html":
        write_text(path, report())
    else:
        write_workbook(path, {title: Sheet(own) for title, own in sheets().items() if own})


def write_result(
    path: Path, instance: Instance | None, reading: Reading, result: Result, explanation: Explanation | None
) -> None:
    """Only the report needs the instance."""

    def page() -> str:
        from ..report.page import report

        assert instance is not None
        return report(instance, reading, result, explanation)

    write_answer(
        path,
        document=lambda: result_document(result, explanation),
        rows=lambda: _plan_rows(result),
        report=page,
        sheets=lambda: _result_sheets(result, explanation),
    )


def _plan_rows(result: Result) -> Rows:
    return with_header(result.records()) or [class_columns(result.classes)]


def _result_sheets(result: Result, explanation: Explanation | None) -> Mapping[str, Rows]:
    document = result_document(result, explanation)
    sheets: dict[str, Rows] = {"summary": summary_rows(document), "plan": _plan_rows(result)}
    sheets |= {key: with_header(result.records(key)) for key in ("resources", "schedule", "variables")}
    sheets["breakdown"] = breakdown_rows(result.breakdown)
    if has_plan_by_period(result):
        sheets |= {"deliveries": with_header(delivery_records(result)), "days": with_header(day_records(result))}
        sheets |= {key: with_header(result.records(key)) for key in ("stock", "loads")}
    sheets |= {key: with_header(result.records(key)) for key in _ITEM_TABLES}
    if explanation:
        sheets |= {key: with_header(document["explanation"][key]) for key in ("limits", "stops", "speed", "decay")}
        sheets["estimates"] = with_header(document["explanation"].get("estimates", ()))
        sheets["periods"] = with_header(period_records(explanation.periods or ()))
    return sheets


def write_sweep(path: Path, study: Sweep) -> None:
    ending = path.suffix.lower()
    if ending == ".json":
        write_json(path, study.to_dict())
    elif ending == ".csv":
        write_csv(path, with_header(study.records()))
    else:
        sheets = {"sweep": study.records(), "thresholds": threshold_records(study)}
        write_workbook(path, {title: Sheet(with_header(records)) for title, records in sheets.items()})
