"""This week's exports, which describe the weeks to come. Each is read as the new instance would read it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...formulation.rules.items import order_named
from ...instances import Instance, InstanceError
from ...instances.errors import first_few
from ...instances.instance import has_shares, keys_of, required_calendar
from ...instances.items import item_numbers
from ...instances.loading import validated
from ...instances.overrides import SOURCES, source_table
from ...instances.readers.exports.lines_to_paste import Wording
from ...instances.readers.instance.reading import Reading
from ...instances.readers.instance.selling import PRICED_SECTIONS
from ...instances.readers.instance.sources import add_sources, names_a_source
from ...instances.readers.selling.price_list import LISTED_KEYS
from ...instances.values.numbers import plain
from ..arguments import Export
from .item_past import totals
from .later_days import LaterDays
from .past import Past
from .remainder import remainder

COMING = tuple(key for key in SOURCES if key != "on_hand")
"""The sources that speak of the future. A stock list speaks of one day, and `roll` takes it by itself."""
_NAME = "the new instance"
"""For a fault that lies in no export."""

_Data = dict[str, Any]


class FreshExports:
    def __init__(
        self,
        old: Instance,
        past: Past,
        exports: Mapping[str, Export],
        wordings: Mapping[str, Wording],
        charset: str | None,
    ) -> None:
        """`old` is the instance that was solved, with the new horizon."""
        self._later = LaterDays(required_calendar(old).numbering, past.elapsed)
        sources = {key: _described(key, export) for key, export in exports.items()}
        self._reading = Reading(name=_NAME, files=[Path(_NAME)], data=self._blank(old) | sources)
        with self._reading.findings.notes.added_to_errors():
            add_sources(self._reading, wordings, charset)
            self._reading.check_units()
        self.warnings = self._reading.notes
        self.whole, self._past = old, past
        """The old instance, with the deliveries that are now expected."""
        if "deliveries" in exports:
            self._replace_deliveries()

    def _blank(self, old: Instance) -> _Data:
        """The old keys from the new first day on, without those that an export may not find filled already."""
        assert old.horizon is not None
        data = _with_no_count_left_out(old) | {
            "start_date": self._later.numbering.date(self._later.elapsed + 1),
            "horizon": self._later.period(old.horizon),
            "returns": 0 if has_shares(old) else None,
        }
        for section in PRICED_SECTIONS:
            for entry in data[section]:
                entry |= dict.fromkeys(LISTED_KEYS)
                if "count" in entry:  # or a reversal could come off the stock of the old first day
                    entry["count"] = 0
        return data

    def _replace_deliveries(self) -> None:
        """The export is taken to list all that is expected of the returns, and of each item that it names."""
        old, elapsed, number = self.whole, self._later.elapsed, self._later.numbering.number
        fresh = [
            row | {"period": row["period"] + elapsed} if isinstance(row["period"], int) else row
            for row in self._reading.data["deliveries"]
        ]
        unnamed = item_numbers(old).keys() - {row["class"] for row in fresh}
        stay = [d for d in old.deliveries if number(d.period) <= elapsed or d.class_name in unnamed]
        self.whole = self._validated(_with_no_count_left_out(old) | {"deliveries": [*fresh, *stay]})

        on_order = self._past.items.on_order
        not_replaced = {key: units for key, units in on_order.items() if key[1] in unnamed}
        self._past = replace(self._past, items=replace(self._past.items, on_order=not_replaced))
        if replaced := totals(on_order, 1) - totals(not_replaced, 1):
            bought = first_few([f"{plain(float(units))} × {name}" for name, units in replaced.items()], 8)
            taken = "the new deliveries name these items, so they are taken to include what the plan has on order"
            self.warnings.append(f"{taken}: {bought}; add any of that which they lack")
        if kept := list(dict.fromkeys(str(d.class_name) for d in stay if number(d.period) > elapsed)):
            stays = f"the new deliveries do not name these items, so their old ones stay: {first_few(kept, 8)}"
            self.warnings.append(f"{stays}; give a row with 0 to any that is no longer expected")

    def remainder(self) -> Instance:
        """What is left, with the exports' prices and orders in place of those that would have been carried on."""
        read = self._reading.data
        has_orders = "orders" in self._reading.sources
        left, changes = remainder(
            self.whole.model_copy(update={"orders": ()}) if has_orders else self.whole, self._past
        )
        data = keys_of(left) | ({"orders": read["orders"]} if has_orders else {})
        for section in PRICED_SECTIONS:
            for entry, listed in zip(data.get(section, ()), read[section], strict=True):
                entry |= {key: listed[key] for key in LISTED_KEYS if listed.get(key) is not None}
        left = self._validated(data)
        self.warnings += [*changes, *self._shipped_but_open(left)]
        return left

    def _shipped_but_open(self, left: Instance) -> Iterator[str]:
        """Their units would leave the stock, and be paid for, twice."""
        shipped = totals(self._past.items.trade.shipped, 0)
        at_first = {order.name: order.count for order in self.whole.orders if shipped[order.name]}
        if names := [order_named(order.name) for order in left.orders if order.count == at_first.get(order.name)]:
            fault = f"{first_few(names, 8)}: still open in full, though the stock and the money are as if the plan's"
            yield f"{fault} shipments had gone; export only what is open, or count the stock"

    def _validated(self, data: _Data) -> Instance:
        """A fault in an export's row is reported at its cell."""
        return validated(replace(self._reading, data=data))


def _described(key: str, export: Export) -> _Data:
    if not names_a_source(export):
        raise InstanceError(f"{key}: give a file's path, a data frame, or a dictionary with one of those under 'file'")
    return source_table(export)


def _with_no_count_left_out(instance: Instance) -> _Data:
    """Its keys. A count may be left out only beside deliveries, and the new ones may be none."""
    data = {"items": []} | keys_of(instance)
    for entry in data["items"]:
        entry.setdefault("count", 0)
    if has_shares(instance):
        return {"returns": 0} | data
    for entry in data["classes"]:
        if "source" not in entry:
            entry.setdefault("count", 0)
    return data
