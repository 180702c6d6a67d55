"""Plants of many classes, with minutes a unit and setups, and the stages that serve them."""

import itertools
import json
import math
import random

import calendar_oracle
import kinds
import numpy as np
import oracle
import pytest
import shop_kinds
from hypothesis import given, settings
from samples import DATA, close
from strategies import calendars, instances, with_own_decay, with_routes

import remanopt
from remanopt.formulation.families import Families
from remanopt.formulation.schedules.lines import working_lines
from remanopt.solvers.schedules import effort, tangents
from remanopt.solvers.schedules.calendar.search import relax_and_fix
from remanopt.solvers.schedules.columns import splitting
from remanopt.solvers.schedules.columns.nearby import nearby_fillings
from remanopt.solvers.schedules.columns.window_arrays import WindowArrays
from remanopt.solvers.tables.pruning.whole_families import sharpen_losses

FAULTS = DATA / "faults"


def without_calendar(data):
    counts = {c["name"]: c["count"] for c in data["classes"]}
    for delivery in data["deliveries"]:
        counts[delivery["class"]] += delivery["count"]
    classes = [c | {"count": counts[c["name"]], "holding_cost": None} for c in data["classes"]]
    return data | {"classes": classes, "inspection_rate": 60, "horizon": None, "closed": None, "deliveries": None}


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


@pytest.mark.parametrize("prune", [True, False])
def test_small_families_of_cores_are_proved(prune):
    result = remanopt.solve(remanopt.load(FAULTS / "cores.json"), time_limit=None, prune=prune)
    assert (result.status, result.profit) == ("optimal", close(75_257))


def test_a_job_longer_than_a_shift_is_salvaged_with_a_warning():
    result = remanopt.solve(remanopt.load(FAULTS / "ten-hour-job.toml"))
    assert result.profit == 5 * 10
    assert "cannot finish one unit in a period" in result.warnings[0]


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


def test_a_calendar_has_a_good_plan_before_whole_fillings_are_priced():
    lines = []
    result = remanopt.solve(remanopt.load(FAULTS / "csv-crew.json"), progress=lines.append)
    _, second_pricing, *_ = [line for line in lines if line.startswith("Pricing")]
    assert float(second_pricing.rpartition("gap ")[2]) < 5e-3
    assert result.status == "optimal"


STATIONS = instances(stations=True, units=2)
SCHEDULES = (
    STATIONS
    | with_own_decay(STATIONS)
    | with_routes(STATIONS, most=2)
    | calendars()
    | with_routes(calendars(units=2), most=2)
)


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


def test_cuts_close_the_gap_that_half_a_unit_of_a_yield_leaves(monkeypatch):
    monkeypatch.setattr(tangents, "MAX_SLOTS", 0)
    result = remanopt.solve(shop_kinds.generated("shop-2x12-routes", seed=16), time_limit=None)
    assert result.status == "optimal"
    assert "cuts on the quantities" in result.encoding_reason


@pytest.mark.parametrize("seed", range(5))
def test_the_best_nearby_filling_is_the_best_within_its_reach(seed):
    rng = random.Random(seed)
    minutes = rng.sample(range(35, 95, 5), 3)
    classes = [{"name": f"c{i}", "count": 99, "price": rng.randint(100, 300)} for i in range(3)]
    stations = [{"name": "S", "rates": {f"c{i}": 60 / own for i, own in enumerate(minutes)}}]
    times = {"production_period": 24, "operating_period": 8, "deterioration_rate": 0.01, "horizon": 1}
    window = working_lines(remanopt.Instance(**times, classes=classes, stations=stations), [99] * 3)[0].window(0)
    mean = 8 / 3 * window.rates
    prices = np.array([rng.uniform(20, 90) for _ in range(3)])
    most = np.floor(mean).astype(int) + 2

    def value(x):
        units = [i for i, count in zip(window.classes, x, strict=True) for _ in range(count)]
        ends = list(itertools.accumulate(minutes[i] for i in units))
        revenue = sum(classes[i]["price"] * math.exp(-0.01 * end / 60) for i, end in zip(units, ends, strict=True))
        return revenue - prices @ x if max(ends, default=0) <= 480 else -math.inf

    nearby = nearby_fillings(WindowArrays.of([window]), 0, mean, prices, most, straying=0)
    assert nearby.values == close([value(x) for x in nearby.x.tolist()])
    assert nearby.values[0] == close(max(map(value, itertools.product(*(range(own + 1) for own in most)))))


@pytest.mark.parametrize("seed", range(5))
def test_a_familys_losses_are_the_least_of_its_whole_sharings(seed):
    rng = np.random.default_rng(seed)
    quantities = [[0, 1, 2, 3, 4], [0, 3, 4], [1, 2]]
    tables = [remanopt.ProfitTable(np.array(k), np.zeros(len(k))) for k in quantities]
    before = [rng.uniform(0, 9, len(k)) for k in quantities]
    family = Families(sources=np.array([0]), returns=np.array([4]), of_class=np.zeros(3, dtype=int))
    lost = {
        plan: sum(own[k.index(units)] for own, k, units in zip(before, quantities, plan, strict=True))
        + 2 * (4 - sum(plan))
        for plan in itertools.product(*quantities)
        if sum(plan) <= 4
    }

    losses = list(before)
    unavoidable = sharpen_losses(losses, tables, family, prices=np.array([2.0]))
    assert unavoidable == close(min(lost.values()))
    for i, k in enumerate(quantities):
        for units, loss in zip(k, losses[i], strict=True):
            with_it = [total for plan, total in lost.items() if plan[i] == units]
            assert not with_it or unavoidable + loss == close(min(with_it))
