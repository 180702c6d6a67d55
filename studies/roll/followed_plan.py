"""The saved plan, once it is known to be this instance's. A wrong one would give a wrong stock in silence."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from typing import NamedTuple

from ...instances import Instance, InstanceError
from ...instances.errors import listing
from ...instances.instance import required_calendar
from ...instances.readers.plans import StoredPlan, UnknownNameError, read_plan
from ...solvers.verifier.audit import Audit, audit
from ...solvers.verifier.own_rules import OwnValues
from ..stated_plans import trade_in
from ..verify import Plan, batches_in

_CURE = "give the plan that was solved for this instance, with the same changes to its keys"


class Followed(NamedTuple):
    audit: Audit
    warnings: list[str]
    has_its_profit: bool
    """False if the plan states another than it earns here."""


def followed_plan(instance: Instance, plan: Plan, charset: str | None, other_cure: str = "") -> Followed:
    """`other_cure` is added wherever the instance seems to have changed since the solve."""
    where = str(plan) if isinstance(plan, str | os.PathLike) else "plan"
    or_else = f"\n{where}: {other_cure}" if other_cure else ""
    try:
        stored = read_plan(instance, plan, charset)
    except UnknownNameError as error:
        raise InstanceError(f"{error}{or_else}") from None
    if stored.schedule is None and any(stored.k):
        cure = "give the result that `solve --output` saved as .json or .xlsx"
        raise InstanceError(f"{where}: it has no schedule, so it does not say what was made by then; {cure}")

    known = OwnValues(trade=trade_in(stored.trade) if stored.trade else None)
    followed = audit(instance, stored.k, batches_in(stored) or (), own_values=known)
    faults = [*_other_dates(instance, stored), *followed.broken]
    other_profit = _other_profit(stored, followed)
    if other_profit and stored.name not in (None, instance.name):
        faults.append(f"it was solved for {stored.name!r}, and {other_profit}")
    if faults:
        reasons = listing([f"{where}: {fault}" for fault in faults], most=3)
        raise InstanceError(f"{reasons}\n{where}: so it is not a plan of this instance; {_CURE}{or_else}")

    warnings = list(stored.notes)
    room = followed.stockroom
    if room and not stored.trade and (room.sales or room.shipments or room.purchases):
        warnings.append(f"{where}: it has no sales, shipments or purchases, so the best ones found are taken as done")
    if other_profit:  # as when a price was corrected after the solve
        cures = "; ".join(filter(None, ["check the plan", other_cure]))
        warnings.append(f"{where}: {other_profit}, so the instance has changed since; {cures}")
    return Followed(followed, warnings, has_its_profit=not other_profit)


def _other_dates(instance: Instance, stored: StoredPlan) -> Iterator[str]:
    """As last week's plan has, beside this week's instance."""
    calendar = required_calendar(instance)
    for row in stored.schedule or ():
        own = calendar.numbering.date(row["period"]) if 1 <= row["period"] <= calendar.periods else None
        if own and row["date"] and row["date"] != own:
            yield f"its period {row['period']} is {row['date']}, but that of the instance is {own}"
            return


def _other_profit(stored: StoredPlan, followed: Audit) -> str | None:
    if stored.profit is None or followed.profit is None:
        return None
    if math.isclose(stored.profit, followed.profit, abs_tol=1e-9 * followed.turnover):
        return None
    return f"it states a profit of {stored.profit:,.2f}, but earns {followed.profit:,.2f} here"
