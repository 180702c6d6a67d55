"""Whether the user's own rules let the profit grow without end. A solver would only say "infeasible or unbounded".

The plan's units are bounded. So the profit is endless exactly if the rules' variables have a direction that gains,
and along which no bound or row is ever met. A small LP looks for one.
"""

from __future__ import annotations

import math
from dataclasses import replace

from ...formulation.rules.catalogue import general_rows
from ...formulation.rules.own import own_rules
from ...formulation.rules.shape import GeneralRows, Term, Terms, Variable, indexed_name
from ...instances import Instance, InstanceError
from ...instances.errors import first_few
from ...instances.keys import once_for_each_instance
from ..backends.budget import Budget
from ..verifier.own_values import best_values


@once_for_each_instance
def refuse_endless_profit(instance: Instance) -> None:
    if not own_rules(instance):  # items alone are checked when they are read
        return
    general = general_rows(instance)
    # A direction moves each variable by at most 1, and only to a side on which it has no bound.
    moves = {
        own: own._replace(lower=-float(own.lower == -math.inf), upper=float(own.upper == math.inf), is_whole=False)
        for own in general.variables
        if math.isinf(own.upper - own.lower)
    }

    def moved(terms: Terms) -> dict[Term, float]:
        return {moves[term]: value for term, value in terms.items() if isinstance(term, Variable) and term in moves}

    gains = moved(general.profit)
    if not gains:
        return
    rows = [replace(row, terms=terms, amount=0.0) for row in general.rows if (terms := moved(row.terms))]
    direction, _ = best_values(GeneralRows(rows, gains), {}, Budget(None))
    earned = {move: gains.get(move, 0.0) * length for move, length in (direction or {}).items()}
    if math.fsum(earned.values()) > 1e-9 * math.fsum(map(abs, earned.values())):
        names = [indexed_name(move.name, move.subscript) for move, gain in earned.items() if gain > 0]
        raise InstanceError(
            f"own rules: the profit has no limit, since nothing holds {first_few(names, 3)} back; "
            "add a bound or a constraint"
        )
