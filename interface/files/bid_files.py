"""A bid saved to a file, by the file's ending."""

from __future__ import annotations

from pathlib import Path

from ...instances import Instance
from ...instances.readers.instance.reading import Reading
from ...instances.writing import write_text
from ...studies.bid.bid import Bid
from ..listings.bid import most_to_pay
from .outputs import breakdown_rows, summary_rows, write_json
from .spreadsheets import with_header, write_csv
from .workbooks import Sheet, write_workbook


def write_bid(path: Path, instance: Instance, reading: Reading, account: str, bid: Bid) -> None:
    """`account` says where the lot was read from."""
    ending = path.suffix.lower()
    if ending == ".json":
        write_json(path, bid.to_dict())
    elif ending == ".csv":
        write_csv(path, with_header(bid.records()))
    elif ending == ".html":
        from ..report.bid_page import bid_report

        write_text(path, bid_report(instance, reading, account, bid))
    else:
        _write_sheets(path, bid)


def _write_sheets(path: Path, bid: Bid) -> None:
    document = bid.to_dict()
    at_least, at_most = bid.range or (None, None)
    first = {"answer": most_to_pay(bid), "worth": bid.worth, "at_least": at_least, "at_most": at_most}
    sheets = {"summary": summary_rows(first | document), "outcomes": with_header(bid.records())}
    sheets |= {key: with_header(document[key]) for key in ("classes", "limits")}
    sheets["breakdown"] = breakdown_rows(bid.breakdown)
    write_workbook(path, {title: Sheet(rows) for title, rows in sheets.items() if rows})
