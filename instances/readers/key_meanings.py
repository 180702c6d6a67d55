"""What the cells of each of our keys hold. This decides which labels, formats and spellings a sheet may give them."""

from __future__ import annotations

from ..sheets.meanings import Meaning, Quantity
from ..sheets.totals import IS_TOTAL

_OF_SETTINGS = (
    Meaning("format", Quantity.NUMBER),
    Meaning("name", Quantity.TEXT, belongs_to_one_row=True),
    Meaning("returns", Quantity.COUNT, symbol="Ψ"),
    Meaning("inspection_rate", Quantity.RATE, symbol="λ"),
    Meaning("deterioration_rate", Quantity.DECAY, symbol="β"),
    Meaning("production_period", Quantity.DURATION, symbol="T"),
    Meaning("operating_period", Quantity.DURATION, symbol="U"),
    Meaning("salvage_value", Quantity.MONEY_EACH, symbol="Sal"),
    Meaning("timing", Quantity.TEXT),
    Meaning("min_recovery_rate", Quantity.PROPORTION),
    Meaning("max_open_classes", Quantity.NUMBER),
    Meaning("time_unit", Quantity.TEXT),
    Meaning("horizon", Quantity.PERIODS),
    Meaning("start_date", Quantity.PERIODS),
    Meaning("closed", Quantity.PERIODS, is_list=True),
    Meaning("operating_in", Quantity.DURATION, column_for_each="period"),
)
_OF_CLASSES = (
    Meaning("share", Quantity.PROPORTION, symbol="p", belongs_to_one_row=True, adds_up_to_one=True),
    Meaning("count", Quantity.COUNT, belongs_to_one_row=True),
    Meaning("price", Quantity.MONEY_EACH, symbol="r"),
    Meaning("rate", Quantity.RATE, symbol="μ"),
    Meaning("revenue_table", Quantity.MONEY, is_list=True, is_once_a_batch=True),
    Meaning("unit_cost", Quantity.MONEY_EACH),
    Meaning("setup_cost", Quantity.MONEY, is_once_a_batch=True),
    Meaning("lot_size", Quantity.COUNT),
    Meaning("min_quantity", Quantity.COUNT),
    Meaning("max_quantity", Quantity.COUNT),
    Meaning("min_batch", Quantity.COUNT),
    Meaning("uses", Quantity.RESOURCE, column_for_each="name"),
    Meaning("setup_uses", Quantity.RESOURCE, column_for_each="name", is_once_a_batch=True),
    Meaning("holding_cost", Quantity.HOLDING),
    Meaning("source", Quantity.TEXT),
)
_OF_RESOURCES_AND_STATIONS = (
    Meaning("capacity", Quantity.RESOURCE, belongs_to_one_row=True, may_be_per_period=True),
    Meaning("minimum", Quantity.RESOURCE, belongs_to_one_row=True, may_be_per_period=True),
    Meaning("overtime_limit", Quantity.RESOURCE, belongs_to_one_row=True, may_be_per_period=True),
    Meaning("overtime_cost", Quantity.OVERTIME_PRICE),
    Meaning("per_period", Quantity.TEXT),
    Meaning(
        "capacity_in", Quantity.RESOURCE, column_for_each="period", belongs_to_one_row=True, may_be_per_period=True
    ),
    Meaning("rates", Quantity.RATE, column_for_each="name"),
)
_OF_PLANS_AND_DELIVERIES = (
    Meaning("remanufacture", Quantity.COUNT, symbol="k", belongs_to_one_row=True),
    Meaning("quantity", Quantity.COUNT, symbol="k", belongs_to_one_row=True),
    Meaning("units", Quantity.COUNT, symbol="k", belongs_to_one_row=True),
    Meaning("k", Quantity.COUNT, belongs_to_one_row=True),
    Meaning("station", Quantity.TEXT),
    Meaning("class", Quantity.TEXT),
    Meaning("lot", Quantity.TEXT),
    Meaning("period", Quantity.NUMBER),
    Meaning("start", Quantity.DURATION),
    Meaning("end", Quantity.DURATION),
)
_ALL = (*_OF_SETTINGS, *_OF_CLASSES, *_OF_RESOURCES_AND_STATIONS, *_OF_PLANS_AND_DELIVERIES)
MEANINGS = {meaning.key: meaning for meaning in (*_ALL, Meaning(IS_TOTAL, Quantity.TEXT))}

ENTRIES = ("class", "resource", "station")
"""What the rows of a table of names may be. Each of these words may head its column of names."""


def meanings_of(*keys: str) -> dict[str, Meaning]:
    return {key: MEANINGS[key] for key in keys}
