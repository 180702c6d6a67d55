"""What a result comes to, in sentences: the decision, the money, and how far to trust it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict

from ...instances import Instance
from ...instances.items import is_firm
from ...instances.values.numbers import counted
from ...solvers.result import Breakdown, ClassPlan, ItemMoney, Result
from ...solvers.solve.cautions import about_yields
from ...solvers.solve.options import GREEDIES
from ...studies.hedge.answer import Hedge
from .families import steps_among, without_steps
from .listing import Listing, money

_MOST_CLASSES_NAMED = 4
_BREAKDOWN = {
    "sales": "Sales at today's prices",
    "lost_to_waiting": "Value lost to waiting",
    "unit_costs": "Unit costs",
    "setup_costs": "Setups",
    "overtime_costs": "Overtime",
    "holding_costs": "Holding stock",
    "salvage": "Salvage",
    "own_rules": "Own rules",
}
_SHOWN_EVEN_IF_ZERO = ("sales", "lost_to_waiting", "salvage")
_BREAKDOWN_WITH_ITEMS = {
    "market_sales": "Sales in markets",
    "order_sales": "Orders shipped",
    "sales": "Sales on finishing",
    "lost_to_waiting": "Value lost to waiting",
    "late_costs": "Late costs",
    "penalties": "Penalties",
    "purchase_costs": "Purchases",
    "unit_costs": "Unit costs",
    "setup_costs": "Setups",
    "overtime_costs": "Overtime",
    "holding_costs": "Holding returns",
    "item_holding_costs": "Holding items",
    "salvage": "Salvage of returns",
    "items_left": "Items left at the end",
    "own_rules": "Own rules",
}


def decision(result: Result) -> str:
    if result.profit is None:
        return "No plan meets every rule." if result.status == "infeasible" else "No plan was found."
    of_returns = _about_returns(without_steps(result.classes), result.unclassified)
    return " ".join(filter(None, [of_returns, _about_steps(steps_among(result.classes))]))


def _about_steps(steps: Sequence[ClassPlan]) -> str:
    used = [step for step in steps if step.remanufacture]
    if not used:
        return ""
    if len(used) > _MOST_CLASSES_NAMED:
        return f"Work in {'all' if len(used) == len(steps) else f'{len(used):,} of the'} {len(steps):,} steps."
    return f"In steps, make {joined([f'{step.remanufacture:,} of {step.name}' for step in used])}."


def _about_returns(classes: Sequence[ClassPlan], unclassified: int) -> str:
    remanufactured = [c for c in classes if c.remanufacture and not c.source]
    own = sum(c.remanufacture for c in remanufactured)
    routed = sum(c.remanufacture for c in classes if c.source)
    salvaged = sum(c.salvage for c in classes) + unclassified
    returns = counted(own + routed + salvaged, "return")
    if not own and not routed:
        return f"Remanufacture nothing, and salvage the {returns}." if salvaged else "There are no returns to plan."

    actions = [f"remanufacture {own:,}{_of_which(remanufactured, classes)}"] if own else []
    if routed:
        actions.append(f"send {routed:,} by {'other' if own else 'their'} routes")
    actions.append(f"salvage {salvaged:,}" if salvaged else "salvage none")
    return f"Of {returns}, {joined(actions)}."


def _of_which(remanufactured: Sequence[ClassPlan], classes: Sequence[ClassPlan]) -> str:
    with_returns = sum(not c.source for c in classes)
    if with_returns == 1:
        return ""
    if len(remanufactured) > _MOST_CLASSES_NAMED:
        return f" (from {len(remanufactured):,} of the {with_returns:,} classes)"
    parts = [f"{_how_many(c)} of {c.name}" for c in remanufactured]
    return f" ({joined(parts)})"


def _how_many(c: ClassPlan) -> str:
    return "all" if c.remanufacture == c.available else f"{c.remanufacture:,}"


def joined(parts: Sequence[str]) -> str:
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def verdict(result: Result) -> str:
    """The sentence after the decision."""
    if result.status == "infeasible":
        return "At least one of the rules below has to be loosened."
    if result.profit is None:
        cure = "the default method may find it" if result.method in GREEDIES else "allow the search more time"
        return f"There may still be one; {cure}."
    if result.status == "optimal":
        return f"Optimal plan: profit {money(result.profit)}."
    unproved = f"Feasible plan, not proved optimal: profit {money(result.profit)}"
    if result.bound is None:
        return f"{unproved}."
    return f"{unproved}; a better plan could add at most {room(result.bound, result.profit)}."


def room(bound: float, profit: float) -> str:
    """Rounded up, since it is a promise."""
    more = bound - profit
    return money(math.ceil(100 * more) / 100 if more >= 0.01 else more)


def money_steps(breakdown: Breakdown | None) -> dict[str, float]:
    """By their words. They add up to the profit."""
    amounts = asdict(breakdown) if breakdown else {}
    if isinstance(breakdown, ItemMoney):  # few plants have all of these, so none is shown if it is 0
        return {words: amounts[key] for key, words in _BREAKDOWN_WITH_ITEMS.items() if amounts.get(key)}
    return {_BREAKDOWN[key]: value for key, value in amounts.items() if value or key in _SHOWN_EVEN_IF_ZERO}


def money_rows(breakdown: Breakdown | None) -> list[list[str]]:
    return [[words, money(value)] for words, value in money_steps(breakdown).items()]


def breakdown_listing(result: Result) -> Listing:
    total = ("Profit", money(result.profit))
    headers = ("For" if result.item_stock else "Item", "Amount")  # with items, that word is taken
    rows = money_rows(result.breakdown)
    return Listing("Where the money comes from and goes", headers, rows, total=total, essential=True)


def facts(instance: Instance, result: Result) -> list[str]:
    """The gains over the two simple policies, what is proved, and what the plan takes for granted."""
    if result.profit is None:
        return []
    forbidden = "not allowed by the rules" + ("" if result.stock is None else " or the calendar")
    if any(is_firm(instance, order) for order in instance.orders):
        forbidden = "not allowed by the rules or the firm orders"
    policies = _policies(instance, result)
    lines = [f"Gain over {policy}: {_gain(result.profit, profit, forbidden)}" for policy, profit in policies.items()]
    if result.status == "optimal" and result.bound is not None and result.bound - result.profit >= 0.01:
        lines.append(f"Proved: no other plan could add more than {room(result.bound, result.profit)}")
    assumptions = about_yields(instance, list(result.quantities.values()))
    return lines + [f"Note on {text}" for text in assumptions if text not in result.warnings]


def _policies(instance: Instance, result: Result) -> dict[str, float | None]:
    """Their profits, by their words."""
    is_scheduled = result.schedule is not None and result.remanufacture_all_profit is not None
    by_rule = " by a simple dispatching rule" if is_scheduled else ""
    no_steps = " and making nothing" if steps_among(result.classes) else ""
    policies = {f"salvaging everything{no_steps}": result.salvage_all_profit}
    # With items, no profit does not mean that the rules forbid it. "Everything" has no meaning for steps, and the
    # dispatching rule does not wait for parts.
    if result.remanufacture_all_profit is not None or not instance.items:
        policies[f"remanufacturing everything{by_rule}"] = result.remanufacture_all_profit
    return policies


def _gain(profit: float, policy_profit: float | None, forbidden: str) -> str:
    if policy_profit is None:
        return forbidden
    if math.isclose(policy_profit, profit, rel_tol=1e-12):
        return money(0.0)
    return money(profit - policy_profit)


def method_facts(result: Result) -> list[str]:
    return method_lines(result, result.method, result.encoding_reason)


def method_lines(answer: Result | Hedge, method: str, details: str | None) -> list[str]:
    """How the plan was found, for those who know solvers."""
    bound = [f"Bound {money(answer.bound)}, gap {answer.gap:.2g}"] if answer.gap is not None else []
    how = f" by {answer.solver}, encoding {answer.encoding}" if answer.encoding else ""
    why = f" ({details})" if details else ""
    return [*bound, f"Method: {method}{how}{why}"]
