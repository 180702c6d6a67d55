"""What the cells of each of our keys hold. This decides which labels, formats and spellings a sheet may give them."""

from __future__ import annotations

from ..keys import KEYS
from ..sheets.meanings import Meaning, Quantity
from ..sheets.totals import IS_TOTAL

_OF_INSTANCES = tuple(facts.meaning(key) for key, facts in KEYS.items())
_OF_PLANS_AND_LOTS = (
    Meaning("remanufacture", Quantity.COUNT, symbol="k", belongs_to_one_row=True),
    Meaning("quantity", Quantity.COUNT, symbol="k", belongs_to_one_row=True),
    Meaning("units", Quantity.COUNT, symbol="k", belongs_to_one_row=True),
    Meaning("k", Quantity.COUNT, belongs_to_one_row=True),
    Meaning("station", Quantity.TEXT),
    Meaning("lot", Quantity.TEXT),
    Meaning("start", Quantity.DURATION),
    Meaning("end", Quantity.DURATION),
)
MEANINGS = {meaning.key: meaning for meaning in (*_OF_INSTANCES, *_OF_PLANS_AND_LOTS, Meaning(IS_TOTAL, Quantity.TEXT))}

ENTRIES = ("class", "resource", "station")
"""What the rows of a table of names may be. Each of these words may head its column of names."""


def meanings_of(*keys: str) -> dict[str, Meaning]:
    return {key: MEANINGS[key] for key in keys}
