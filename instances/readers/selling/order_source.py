"""What a user can say about an export of open orders."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import Field

from ...errors import DataError, suggestion
from ...item_keys import Order
from ...values.fields import Flag, kind, shown
from ..exports.source import Source, from_text

NAME, ITEM = "name", "item"
TERMS = tuple(key for key in Order.model_fields if key not in (NAME, ITEM, "count"))
"""The keys of an order that come from a column, or from `each`, or from neither."""


def _terms(value: Any) -> dict[str, Any]:
    """They are judged once, here, and not in every order. Dates become text, so that they can be pasted."""
    terms = from_text(value)
    if not isinstance(terms, Mapping):
        raise ValueError(f"{shown(value)} should be a table, like {{ penalty = 20 }}")
    for key in terms:
        if key not in TERMS:
            raise ValueError(f"{shown(key)} is no key that every order can get; {suggestion(str(key), TERMS)}")
    try:
        order = Order(name=NAME, item=(ITEM,), count=0, **terms)
    except DataError as error:
        raise ValueError(error.faults[0][1]) from None
    given = {key: getattr(order, key) for key in terms if getattr(order, key) is not None}
    return {key: str(own) if isinstance(own, datetime.date) else own for key, own in given.items()}


class OrderSource(Source):
    """An export of open orders, and how it is laid out."""

    class_key: ClassVar[str] = ITEM

    assume_zero: Flag = Field(default=True, description="A line without a count has nothing open")
    each: Annotated[dict[str, Any], *kind(_terms, type="object", propertyNames={"enum": list(TERMS)})] = Field(
        default_factory=dict, description="Keys that every order gets, unless its own row has a value"
    )
