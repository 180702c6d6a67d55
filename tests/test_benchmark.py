"""The benchmark's peers must solve the same problem, or its ratios mean nothing."""

import json
import random

import analyst
import calendar_oracle
import exports
import hedge_kinds
import hedges
import item_kinds
import item_peer
import items
import kinds
import oracle
import peers
import pytest
import route_kinds
import shop_kinds
import small_plants
import stage_kinds
import stages
import synthetic
import two_stage_cases
from samples import close, stored

import remanopt
from remanopt.solvers.schedules import effort
from remanopt.solvers.tables.pruning import pruned_search
from remanopt.solvers.verifier.audit import audit
from remanopt.solvers.verifier.own_rules import OwnValues


def needs_gurobi():
    if absence := peers.gurobi_absence():
        pytest.skip(absence)


def assert_optimal(answer, instance):
    profits = oracle.profits(instance.to_dict())
    _, k = answer.plans[-1]
    assert answer.proved
    assert any(k)
    assert profits[tuple(k)] == close(max(profits.values()))


@pytest.mark.parametrize("peer", ["rows", "LOG", "gurobi"])
def test_a_peer_finds_the_exhaustive_optimum(peer):
    if peer == "gurobi":
        needs_gurobi()
    changes = {"classes.c0.setup_cost": 500, "classes.c1.setup_cost": 300, "classes.c1.lot_size": 4}
    instance = synthetic.plant("setups", 2, seed=2, count=100).replace(changes)
    answer = peers.gurobi(instance, 0, 60) if peer == "gurobi" else peers.piecewise(instance, 0, 60, peer)
    assert_optimal(answer, instance)


@pytest.mark.parametrize("make", [kinds.lots, kinds.max_open, kinds.breaks, kinds.setups])
def test_the_coarse_peer_is_exact_where_it_can_keep_every_entry(make):
    needs_gurobi()
    data = make(random.Random(3), classes=3, resources=2)
    for c in data["classes"]:
        c["lot_size"] = c["count"] // 20
    instance = remanopt.Instance(**data)
    assert_optimal(peers.gurobi(instance, 0, 60, peers.COARSE_ENTRIES), instance)


@pytest.mark.parametrize("seed", range(3))
def test_the_analysts_model_is_exact_without_decay(seed):
    rng = random.Random(seed)
    classes = [
        {"name": "A", "count": 3, "price": rng.randint(60, 99), "setup_cost": 40, "uses": {"crew": 2}},
        {"name": "B", "count": 1, "price": rng.randint(40, 99), "lot_size": 2, "holding_cost": 3, "uses": {"crew": 1}},
        {"name": "A, sold", "source": "A", "price": rng.randint(20, 50)},
    ]
    data = {
        **{"production_period": 24, "operating_period": 8, "deterioration_rate": 0, "salvage_value": 10, "horizon": 3},
        "classes": classes,
        "deliveries": [{"period": 2, "class": "B", "count": 3}],
        "stations": [{"name": "S", "rates": {"A": 0.25, "B": 0.4, "A, sold": 0.5}}],
        "resources": [{"name": "crew", "per_period": True, "capacity": 2, "overtime_limit": 1, "overtime_cost": 20}],
    }
    instance = remanopt.Instance(**data)
    answer = analyst.solve(instance, gap=0, seconds=60)
    checked = audit(instance, answer.plans[-1][1], answer.schedules[-1])
    assert (checked.broken, checked.profit) == ((), close(calendar_oracle.optimum(data)))


@pytest.mark.parametrize(
    "data",
    [
        item_kinds.appliances(random.Random(1), models=1, weeks=1, has_setups=True) | {"closed": [6, 7]},
        item_kinds.gearboxes(random.Random(1), types=1, weeks=5),
    ],
    ids=["appliances", "gearboxes"],
)
def test_the_plain_milp_for_items_is_exact(data):
    instance = remanopt.Instance(**data)
    answer = item_peer.solve(instance, gap=0, seconds=60)
    checked = audit(instance, answer.plans[-1][1], answer.schedules[-1], own_values=OwnValues(trade=answer.trades[-1]))
    assert (checked.broken, checked.profit) == ((), close(items.optimum(instance.to_dict())))


@pytest.mark.parametrize("kind", item_kinds.ITEM_KINDS)
def test_a_seed_fixes_a_plant_with_items(kind):
    first, again, other = (stage_kinds.generated(kind, seed).to_dict()["orders"] for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("kind", [*shop_kinds.CALENDAR_KINDS, *shop_kinds.STATION_KINDS])
def test_a_seed_fixes_a_shop(kind):
    first, again, other = (shop_kinds.generated(kind, seed).to_dict()["classes"] for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("kind", [*kinds.TABLE_KINDS, *kinds.STATION_KINDS, *kinds.CALENDAR_KINDS])
def test_a_seed_fixes_an_instance(kind):
    first, again, other = (kinds.generated(kind, seed).to_dict()["classes"] for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("kind", ["grades-50x2000", "calendar-2x6x4-routes"])
def test_routes_are_proved_at_a_plants_size(kind):
    result = remanopt.solve(route_kinds.generated(kind, seed=7), gap=1e-3, time_limit=None)
    assert result.status == "optimal"
    assert any(row.remanufacture for row in result.classes if row.name.endswith("stripped"))


SMALL = {"Tables": small_plants.tables, "Stations": small_plants.stations, "Calendars": small_plants.calendar}
SMALL["Items"] = lambda seed, setups: json.loads(stored("cases", "items-3.json").read_text())  # it has a setup
EVERY_STAGE = {f"{model}: {stage.name}": (model, stage) for model, own in stages.STAGES.items() for stage in own}


@pytest.mark.slow
@pytest.mark.parametrize(("model", "stage"), EVERY_STAGE.values(), ids=EVERY_STAGE)
def test_a_search_without_any_one_stage_is_still_exact(model, stage, monkeypatch):
    monkeypatch.setattr(effort, "MANY_SLOTS", 0)  # or such small plants would get few stages
    monkeypatch.setattr(pruned_search, "LONG_RUN", 0)
    data = SMALL[model](seed=0, setups=True)
    with stage.switched_off():
        result = remanopt.solve(remanopt.Instance(**data), gap=0)
    optimum = (items if "items" in data else calendar_oracle if "horizon" in data else oracle).optimum(data)
    assert (result.status, result.profit) == ("optimal", close(optimum))


@pytest.mark.parametrize("kind", ["families-30", "cores-100-digits", "shop-2x7-few-open", "calendar-3x8x6-lots"])
def test_a_seed_fixes_a_stages_instance(kind):
    first, again, other = (stage_kinds.generated(kind, seed).to_dict()["classes"] for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", exports.KINDS)
@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_the_plain_script_reads_the_same_from_an_export(kind, ending, folder):
    rows, ours, plain = exports.KINDS[kind]
    path = folder / f"export{ending}"
    exports.save(rows(1200, 1), path)
    assert ours(path) == plain(path) != {}


@pytest.mark.parametrize("kind", hedge_kinds.HEDGE_KINDS)
def test_a_seed_fixes_a_two_stage_problem(kind):
    make = hedge_kinds.HEDGE_KINDS[kind]
    assert make(1) == make(1) != make(2)


@pytest.mark.parametrize("device", hedges._WITHOUT)
def test_hedge_without_any_one_device_gives_the_published_answer(device):
    arguments = two_stage_cases.shop()
    with hedges._WITHOUT[device][1]():
        answer = remanopt.hedge(**arguments | {"instance": remanopt.Instance(**arguments["instance"])})
    assert (answer.status, answer.objective) == ("optimal", close(8920))
