"""What the keys are called, for a reader who has never seen an instance file."""

from __future__ import annotations

import re
from collections.abc import Iterable

KEY_WORDS = {
    "returns": "all returns",
    "inspection_rate": "returns inspected",
    "deterioration_rate": "loss of value",
    "production_period": "length of a period",
    "operating_period": "working time in a period",
    "operating_in": "working time on other days",
    "salvage_value": "salvage value",
    "timing": "timing",
    "min_recovery_rate": "recovery target",
    "max_open_classes": "most classes to work on",
    "time_unit": "unit of time",
    "horizon": "last period",
    "start_date": "first day",
    "closed": "closed",
    "setup_cost": "setup cost",
    "holding_cost": "holding cost",
    "lot_size": "lot size",
    "min_quantity": "committed quantity",
    "max_quantity": "largest quantity",
    "min_batch": "smallest batch",
    "revenue_table": "list of revenues",
    "overtime_limit": "most overtime that can be bought",
    "capacity_in": "capacity in that period",
}


def glossary(sentences: Iterable[str]) -> str:
    """Conflicts and stops quote keys, since the planner has to find them in the file. This says what they are."""
    quoted = dict.fromkeys(word for sentence in sentences for word in re.findall(r"\w+_\w+", sentence))
    return " ".join(f"{key} is the {KEY_WORDS[key]}." for key in quoted if key in KEY_WORDS)
