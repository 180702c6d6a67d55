"""The mean scenario, on which an ordinary solve would plan."""

from __future__ import annotations

from collections.abc import Iterable

from ...instances import Instance
from ...instances.errors import Place
from ...instances.instance import deterioration_rate
from ...instances.numeric_keys import is_whole, numeric_place
from ...instances.routes import supply
from ...instances.salvage import salvage_value
from ...instances.two_stage.problem import TwoStage


def mean_scenario(instance: Instance, problem: TwoStage, keys: Iterable[str]) -> Instance:
    """`keys` are those that the scenarios change. Raises ContentError where their means make no valid instance."""
    means: dict[str, float] = {}
    for key in keys:
        place = numeric_place(instance, key)
        values = [value for own in problem.instances if (value := _value(own, place)) is not None]
        if len(values) == len(problem.scenarios):  # a limit that some scenario lacks has no mean
            mean = values[0] if len(set(values)) == 1 else problem.expected(values)
            means[key] = round(mean) if is_whole(place) else mean

    if instance.returns is not None or "returns" in means:
        # Rounded one by one, the counts can add up to more than all returns.
        counts = (means.get(f"classes.{c.name}.count", c.count or 0) for c in instance.classes)
        means["returns"] = max(means.get("returns", instance.returns or 0), sum(counts))
    return instance.replace(means)


def _value(instance: Instance, place: Place) -> float | None:
    """Where a key is left out, the value that then holds."""
    if len(place) == 1:
        stated = getattr(instance, str(place[0]))
        usual = {"returns": instance.total_returns, "max_open_classes": len(instance.classes)}
        return usual.get(str(place[0])) if stated is None else float(stated)

    section, i, key = str(place[0]), int(place[1]), str(place[2])
    stated = getattr(getattr(instance, section)[i], key)
    if len(place) > 3:
        return float(stated.get(place[3], 0.0))
    if stated is not None:
        return float(stated)
    inherited = {
        "count": supply,
        "max_quantity": supply,
        "salvage_value": salvage_value,
        "deterioration_rate": deterioration_rate,
    }
    if key in inherited:
        return inherited[key](instance, i)
    return 0.0 if key == "minimum" else None
