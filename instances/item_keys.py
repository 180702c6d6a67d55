"""The keys of what is kept in stock, sold and promised: items, markets and orders."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, WithJsonSchema

from .decay import Decay
from .key_facts import A_LIMIT, BY_PERIOD, OF_ONE_ROW, key, unique_name
from .sheets.meanings import Quantity
from .validated import Validated
from .values.fields import RATIO_SCHEMA, Amount, Lot, Measure, Name, Number, Whole, as_list, kind, ratio, shown
from .values.period_fields import AnyPeriod, PeriodAmounts, PricesFrom, SpanWord

_MOST_PAID = 2
"""A market may pay a premium. One that pays many times the price is a percentage that has lost its sign."""
_NAME_SEPARATORS = ("\n", ";", ",")


def _part_of_the_price(value: Any) -> float:
    if (part := ratio(value)) > _MOST_PAID:
        raise ValueError(f'{shown(value)} is too many times the price; write 85% as 0.85 or "85%"')
    return part


def _one_or_more(value: Any) -> Any:
    names = as_list(value)
    if not isinstance(names, list | tuple):
        return (names,)
    if not names:
        raise ValueError("the list is empty; name an item")
    return names


Pays = Annotated[float, *kind(_part_of_the_price, **RATIO_SCHEMA, maximum=_MOST_PAID)]
Names = Annotated[
    tuple[Name, ...],
    BeforeValidator(_one_or_more),
    WithJsonSchema({"type": ["array", "string"], "items": {"type": "string", "minLength": 1}, "minItems": 1}),
]


def _late_key(words: str, quantity: Quantity, description: str, default: Any = None, **facts: Any) -> Any:
    return key(words, quantity, description, default, is_for_calendars=True, is_late_addition=True, **facts)


class Item(Validated):
    """Anything that is kept in stock: a product, a part, or work in progress."""

    name: Name = unique_name()
    count: Measure | None = key("count", Quantity.COUNT, "Units on hand; 0 if left out", **OF_ONE_ROW)
    price: Amount | None = key("price", Quantity.MONEY_EACH, "What it sells for at time 0; left out, it has no market")
    deterioration_rate: Decay | None = key(
        "loss of value", Quantity.DECAY, "How fast its price falls; overrides the instance's deterioration rate"
    )
    price_from: PricesFrom = _late_key(
        "price from that day on",
        Quantity.MONEY_EACH,
        "A fresh price from a period or date on",
        column_for_each="period",
    )
    holding_cost: Amount = key(
        "holding cost", Quantity.HOLDING, "Paid for each unit in stock at the end of each period", 0.0
    )
    salvage_value: Number = key(
        "salvage value", Quantity.MONEY_EACH, "Earned by each unit that is left after the last period", 0.0
    )
    cost: Amount | None = _late_key("purchase cost", Quantity.MONEY_EACH, "What a unit is bought for, if it can be")
    lead_time: Whole = _late_key("lead time", Quantity.PERIODS, "Periods until a purchase arrives", 0, is_whole=True)
    lot_size: Lot = key("lot size", Quantity.COUNT, "A purchase is a multiple of this", 1)
    buy_limit: Whole | None = _late_key("most to buy", Quantity.COUNT, "Buy at most this many units in a period")


class Market(Validated):
    """A channel that takes items at their prices."""

    name: Name = unique_name()
    item: Names | None = _late_key(
        "items", Quantity.TEXT, "One item, or several that share the demand; left out, all that have a price"
    )
    pays: Pays = _late_key("part paid", Quantity.PROPORTION, "The part of the price that is left after fees", 1.0)
    demand: Measure | None = _late_key("demand", Quantity.COUNT, "Sell at most this many units", **A_LIMIT)
    per: SpanWord | None = _late_key(
        "counted per", Quantity.TEXT, 'The demand is for each "period", "week" or "month"; left out, for the horizon'
    )
    demand_in: PeriodAmounts = key(
        "demand at that time",
        Quantity.COUNT,
        "Exceptions to a demand per period, week or month, by period, date or weekday",
        is_late_addition=True,
        **BY_PERIOD,
        **A_LIMIT,
    )


class Order(Validated):
    """Units that a customer has been promised."""

    name: Name = unique_name()
    item: Names = _late_key("items", Quantity.TEXT, "One item, or several of which any will do", is_required=True)
    count: Whole = key("count", Quantity.COUNT, "Units ordered", is_required=True, **OF_ONE_ROW)
    price: Amount | None = key("price", Quantity.MONEY_EACH, "Earned by each unit shipped; it does not fall")
    earliest: AnyPeriod | None = _late_key(
        "first day to ship", Quantity.PERIODS, "No unit goes before this period or date", is_whole=True
    )
    due: AnyPeriod | None = _late_key(
        "due", Quantity.PERIODS, "The last period or date on time; left out, the horizon's last", is_whole=True
    )
    late_cost: Amount | None = _late_key(
        "cost of lateness", Quantity.HOLDING, "With it a unit may go late, and pays this for each period"
    )
    penalty: Amount | None = _late_key(
        "penalty", Quantity.MONEY_EACH, "Paid for each unit that is never shipped; left out, the order is firm"
    )


def listed_items(text: str, find: Callable[[str], str | None]) -> list[str]:
    """A cell or a flag holds several items as one text, like "fine; fair", or as a list in JSON.

    A name may hold a comma itself, so the text is split only where `find` then knows some of its parts.
    """
    partly_known = None
    for names in _as_lists(text):
        found = [find(name) for name in names]
        resolved = [own or name for own, name in zip(found, names, strict=True)]
        if found and all(found):
            return resolved
        if any(found) and partly_known is None:  # an unknown one is then reported by its own name
            partly_known = resolved
    return partly_known or [text]


def _as_lists(text: str) -> Iterator[list[str]]:
    yield [text]
    if text.startswith("["):
        with contextlib.suppress(ValueError, RecursionError):
            yield list(map(str, json.loads(text)))
    for separator in filter(text.__contains__, _NAME_SEPARATORS):
        yield [name.strip() for name in text.split(separator) if name.strip()]


def with_item_lists_split(data: Mapping[str, Any]) -> dict[str, Any]:
    """Of an instance's data."""
    items = data.get("items")
    if not isinstance(items, list | tuple):
        return dict(data)
    names = (str(item.get("name") if isinstance(item, Mapping) else getattr(item, "name", "")) for item in items)
    known = {name: name for name in names}

    def split(entry: Any) -> Any:
        text = entry.get("item") if isinstance(entry, Mapping) else None
        return {**entry, "item": listed_items(text, known.get)} if isinstance(text, str) else entry

    listed = (section for section in ("markets", "orders") if isinstance(data.get(section), list | tuple))
    return {**data, **{section: list(map(split, data[section])) for section in listed}}
