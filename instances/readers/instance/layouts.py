"""The columns that the table of each section may have."""

from __future__ import annotations

import re
from dataclasses import replace

from ...item_keys import Item, Market, Order
from ...key_facts import facts_of
from ...keys import QualityClass, Resource, Station
from ...sheets.layout import Header, Layout, TotalsHints
from ...sheets.meanings import Meaning
from ...sheets.totals import IS_TOTAL
from ...validated import Validated
from ..key_meanings import ENTRIES, meanings_of
from .route_column import SOURCE

PER = "per"
MAKING_KEYS = ("makes", "lead_time")
"""Those of a class that only an instance with items has."""
_ITEM_WORDS = ("item", "items", "item_name")
_LAST_BRACKETS = re.compile(r"(.+?)\s*([(\[][^()\[\]]*[)\]])", re.DOTALL)
_BEFORE_THE_START = re.compile(r"(.+[.\s])(-\d+)", re.DOTALL)


class _DatedLayout(Layout):
    """A column for a day may state its unit, as "price_from.5 (EUR)" does, and the day may lie before the start."""

    def header(self, text: str) -> Header | None:
        if header := super().header(text):
            return header
        with_unit = _LAST_BRACKETS.fullmatch(text) if text.endswith((")", "]")) else None
        words, unit = with_unit.groups() if with_unit else (text, "")
        early = _BEFORE_THE_START.fullmatch(words)
        header = super().header(f"{early[1]}0" if early else words)
        if header is None or len(header.key) == 1:
            return None
        return Header((header.key[0], early[2] if early else header.key[1]), unit)


def _own_meanings(part: type[Validated]) -> dict[str, Meaning]:
    """An order's count is not a class's, though the two share a key."""
    return {key: facts.meaning(key) for key, facts in facts_of(part).items()} | meanings_of(IS_TOTAL)


LAYOUTS = {
    "classes": Layout(
        meanings_of(*(key for key in QualityClass.model_fields if key not in (SOURCE, *MAKING_KEYS)), IS_TOTAL),
        name_key="name",
        entry="class",
        entries=ENTRIES,
        totals=TotalsHints(summed=("count", "share"), essential=("price", "rate"), telling="price"),
    ),
    "resources": Layout(
        meanings_of(*(key for key in Resource.model_fields if key != PER), IS_TOTAL),
        name_key="name",
        entry="resource",
        entries=ENTRIES,
        totals=TotalsHints(summed=("capacity",)),
        rows_are_resources=True,
    ),
    "stations": Layout(meanings_of(*Station.model_fields, IS_TOTAL), name_key="name", entry="station", entries=ENTRIES),
    "items": _DatedLayout(
        _own_meanings(Item),
        name_key="name",
        entry="item",
        synonyms={"count": ("count", "on_hand", "quantity", "qty"), "cost": ("cost", "purchase_cost")},
        totals=TotalsHints(summed=("count",), telling="price"),
    ),
    "markets": _DatedLayout(
        _own_meanings(Market),
        name_key="name",
        entry="market",
        synonyms={"item": _ITEM_WORDS},
        totals=TotalsHints(summed=("demand",), telling="pays"),
    ),
    "orders": _DatedLayout(
        _own_meanings(Order),
        name_key="name",
        entry="order",
        synonyms={
            "name": ("name", "order", "order_no", "order_number", "order_id"),
            "item": _ITEM_WORDS,
            "count": ("count", "quantity", "qty", "units"),
            "earliest": ("earliest", "earliest_date"),
            "due": ("due", "due_date"),
        },
        totals=TotalsHints(summed=("count",)),
    ),
}
CLASSES_THAT_MAKE = replace(
    LAYOUTS["classes"],
    keys={**LAYOUTS["classes"].keys, **meanings_of(*MAKING_KEYS)},
    totals=replace(LAYOUTS["classes"].totals, essential=("rate",)),
)


def layout_of(section: str, has_items: bool) -> Layout:
    """Stored sheets of classes have columns of their own called "Makes" and "Lead time", and must still open."""
    return CLASSES_THAT_MAKE if section == "classes" and has_items else LAYOUTS[section]
