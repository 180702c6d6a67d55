"""Plants of many classes, with minutes a unit and setups, and the stages that serve them."""

import json
import random

import calendar_oracle
import kinds
import oracle
import pytest
import shop_kinds
from hypothesis import given, settings
from samples import FAULTS, close
from strategies import calendars, instances, with_own_decay, with_routes

import remanopt
from remanopt.solvers.schedules import effort, tangents
from remanopt.solvers.schedules.calendar.search import relax_and_fix
from remanopt.solvers.schedules.columns import splitting


def without_calendar(data):
    counts = {c["name"]: c["count"] for c in data["classes"]}
    for delivery in data["deliveries"]:
        counts[delivery["class"]] += delivery["count"]
    classes = [c | {"count": counts[c["name"]], "holding_cost": None} for c in data["classes"]]
    return data | {"classes": classes, "inspection_rate": 60, "horizon": None, "closed": None, "deliveries": None}


@pytest.mark.slow
@pytest.mark.parametrize("has_calendar", [True, False])
@pytest.mark.parametrize("name", ["setups-60", "setups-150"])
def test_many_setups_are_proved_to_three_in_a_thousand(name, has_calendar):
    data = json.loads((FAULTS / f"{name}.json").read_text())
    instance = remanopt.Instance(**(data if has_calendar else without_calendar(data)))
    result = remanopt.solve(instance, gap=3e-3, time_limit=None)
    assert result.status == "optimal"
    assert result.profit >= remanopt.solve(instance, "hull").profit > 2 * result.salvage_all_profit


def test_routes_on_a_bench_are_proved():
    best_known = 157_798.08
    result = remanopt.solve(remanopt.load(FAULTS / "routes-on-a-bench.json"), time_limit=None)
    assert (result.status, result.profit) == ("optimal", pytest.approx(best_known, rel=1e-4))
    assert result.bound >= best_known


@pytest.mark.slow
@pytest.mark.parametrize("prune", [True, False])
def test_small_families_of_cores_are_proved(prune):
    result = remanopt.solve(remanopt.load(FAULTS / "cores.json"), time_limit=None, prune=prune)
    assert (result.status, result.profit) == ("optimal", close(75_257))


def test_a_job_longer_than_a_shift_is_salvaged_with_a_warning_that_names_the_cure():
    instance = remanopt.load(FAULTS / "ten-hour-job.toml")
    result = remanopt.solve(instance)
    assert result.profit == 5 * 10
    assert "cannot finish one unit in a period" in result.warnings[0]
    assert "set production_period = 168, operating_period = 40" in result.warnings[0]
    with pytest.raises(remanopt.InstanceError, match=r"timing: with a horizon, .* such as a week"):
        instance.replace({"timing": "resume"})
    in_weeks = instance.replace({"production_period": 168, "operating_period": 40, "closed": None})
    assert remanopt.solve(in_weeks).quantities == {"Gearbox": 5}


PLANTS = {
    "setups": lambda rng: kinds.setups(rng, 12, 2),
    "max_open": lambda rng: kinds.max_open(rng, 14, 2),
    "breaks": lambda rng: kinds.breaks(rng, 5, 2),
    "calendar": lambda rng: shop_kinds.shop(rng, benches=2, classes=8, weeks=1),
    "stations": lambda rng: shop_kinds.without_calendar(rng, lambda _: shop_kinds.shop(rng, 2, 8, 1)),
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", PLANTS)
def test_even_a_search_that_may_stop_at_once_ends_above_both_greedies(kind, seed):
    instance = remanopt.Instance(**PLANTS[kind](random.Random(seed)))
    profit = remanopt.solve(instance, gap=0.99).profit
    assert profit >= max(remanopt.solve(instance, method).profit for method in ("greedy", "hull")) - 1e-6


STATIONS = instances(stations=True, units=2)
SCHEDULES = (
    STATIONS
    | with_own_decay(STATIONS)
    | with_routes(STATIONS, most=2)
    | calendars()
    | with_routes(calendars(units=2), most=2)
)


@pytest.mark.slow
@settings(max_examples=60)
@given(SCHEDULES)
def test_split_units_rounding_and_cuts_alone_give_a_true_bound(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "MANY_SLOTS", 0)
        patch.setattr(tangents, "MAX_SLOTS", 0)
        patch.setattr(splitting, "MANY_PLACES", 0)
        patch.setattr(relax_and_fix, "_PLACES", 0)
        result = remanopt.solve(remanopt.Instance(**data), gap=0)
    best = (calendar_oracle if "horizon" in data else oracle).optimum(data)
    assert (result.status == "infeasible") == (best is None)
    assert best is None or result.profit - 1e-6 <= best <= result.bound + 1e-5
