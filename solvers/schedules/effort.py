"""How much both schedule searches do before the tangent model. That goes by its *slots*: the places of all windows."""

from __future__ import annotations

MANY_SLOTS = 60
"""With fewer, the tangent model alone is as quick."""


def is_worth_a_head_start(slots: int) -> bool:
    return slots >= MANY_SLOTS


def patience(slots: int) -> float:
    """How many neighbourhoods may go without gain. The larger the tangent model, the less it does, and so the more."""
    return min(slots / 20, 1_000)
