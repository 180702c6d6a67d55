"""Between a plan's trade and the formulation's variables. A solver proposes a trade, and the stockroom judges it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ...formulation.arrays import Ints
from ...formulation.rules.catalogue import general_rows
from ...formulation.rules.items import item_variables
from ...formulation.rules.shape import Term, Variable
from ...instances import Instance
from ...instances.items import item_numbers
from .own_rules import OwnValues, Values, chosen_values
from .stockroom import Stockroom, Trade


def settled_trade(
    instance: Instance, made: Ints, plan: Mapping[Term, float], known: OwnValues
) -> tuple[Stockroom, OwnValues, bool]:
    """The plan's own trade; or the best, for a plan that has none.

    Returns too what is then known of the user's own variables, and whether no other trade could earn more.
    """
    if known.trade is not None:
        return Stockroom(instance, made, known.trade), known, False
    if known.values is not None and not known.are_stated:
        proposed = Stockroom(instance, made, trade_of(instance, known.values))
        if not proposed.faults:
            return proposed, known, False
    stated = known.values if known.are_stated and known.values else {}
    settled = dict([*plan.items(), *stated.items()])
    values, is_best = chosen_values(general_rows(instance), settled, replace(known, values=None, are_stated=False))
    found = known if stated else replace(known, values=values, are_stated=False)
    return Stockroom(instance, made, trade_of(instance, values)), found, is_best


def trade_of(instance: Instance, values: Values) -> Trade:
    variables = item_variables(instance)
    lot_sizes = {item.name: item.lot_size for item in instance.items}

    def units(variable: Variable) -> int:
        return round(values.get(variable, 0.0))

    return Trade(
        sold={key: units(sold) for key, sold in variables.sold.items()},
        shipped={key: units(shipped) for key, shipped in variables.shipped.items()},
        bought={key: units(lots) * lot_sizes[key[0]] for key, lots in variables.lots.items()},
    )


def values_of(instance: Instance, stockroom: Stockroom) -> dict[Variable, float]:
    """For a user's rule to read, and for a solver to start from."""
    variables = item_variables(instance)
    numbers = item_numbers(instance)
    trade = stockroom.trade
    values: dict[Variable, float] = {}
    for (name, period), stock in variables.stock.items():
        values[stock] = float(stockroom.stock[numbers[name], period - 1])
    for (name, period), lots in variables.lots.items():
        values[lots] = trade.bought.get((name, period), 0) / instance.items[numbers[name]].lot_size
    values |= {sold: trade.sold.get(key, 0) for key, sold in variables.sold.items()}
    values |= {shipped: trade.shipped.get(key, 0) for key, shipped in variables.shipped.items()}
    return values
