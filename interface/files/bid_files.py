"""A bid saved to a file, by the file's ending."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ...instances import Instance
from ...instances.readers.instance.reading import Reading
from ...studies.bid.bid import Bid
from ..listings.bid import most_to_pay
from .outputs import breakdown_rows, summary_rows, write_answer
from .spreadsheets import Rows, with_header


def write_bid(path: Path, instance: Instance | None, reading: Reading, account: str, bid: Bid) -> None:
    """`account` says where the lot was read from. Only the report needs the instance."""

    def page() -> str:
        from ..report.bid_page import bid_report

        assert instance is not None
        return bid_report(instance, reading, account, bid)

    write_answer(
        path,
        document=bid.to_dict,
        rows=lambda: with_header(bid.records()),
        report=page,
        sheets=lambda: _sheets(bid),
    )


def _sheets(bid: Bid) -> Mapping[str, Rows]:
    document = bid.to_dict()
    at_least, at_most = bid.range or (None, None)
    first = {"answer": most_to_pay(bid), "worth": bid.worth, "at_least": at_least, "at_most": at_most}
    sheets = {"summary": summary_rows(first | document), "outcomes": with_header(bid.records())}
    sheets |= {key: with_header(document[key]) for key in ("classes", "limits")}
    sheets["breakdown"] = breakdown_rows(bid.breakdown)
    return sheets
