import math
import statistics

import numpy as np
import pytest
import simpy
from samples import close
from scipy import stats

import remanopt
from remanopt.studies.reproduce.curves import rate_curves
from remanopt.studies.simulate.shop_floor import DISTRIBUTIONS, ShopFloor, draw

TABLE_2 = {"exponential": 4_065_982, "uniform": 4_105_114, "normal": 4_086_683}


def with_simpy(instance, result, draws):
    """The plant as processes on the wall clock, which stop for each idle spell."""
    env, classes = simpy.Environment(), instance.classes
    period, operating = instance.production_period, instance.operating_period
    slots = [(c.name, c.name, c.rate, j) for c in classes if c.rate for j in range(result.quantities[c.name])]
    for b in result.schedule or ():
        rate = next(s.rates[b.class_name] for s in instance.stations if s.name == b.station)
        slots += [(b.station, b.class_name, rate, b.start + j * (b.end - b.start) / b.units) for j in range(b.units)]
    slots.sort(key=lambda slot: slot[3])
    arrival = [env.event() for _ in slots]
    waiting = {c.name: [arrival[n] for n, slot in enumerate(slots) if slot[1] == c.name] for c in classes}
    money, opened = [], set()

    def work(hours):
        while hours > (left := operating - env.now % period) + 1e-9:
            hours -= max(left, 0)
            yield env.timeout(period - env.now % period)
            if env.now % period > period - 1e-9:
                yield env.timeout(1e-9)
        yield env.timeout(hours)

    def inspect():
        for grade, look, effort in zip(draws.grade, draws.inspection, draws.work, strict=True):
            yield from work(look / instance.inspection_rate)
            c = classes[grade] if grade < len(classes) else None
            if c and waiting[c.name]:
                waiting[c.name].pop(0).succeed((c, effort))
            else:
                money.append(instance.salvage_value if c is None or c.salvage_value is None else c.salvage_value)

    def station(name):
        for n, (at, grade, rate, _) in enumerate(slots):
            if at == name and arrival[n] not in never[grade]:
                c, effort = yield arrival[n]
                yield from work(effort / rate)
                beta = instance.deterioration_rate if c.deterioration_rate is None else c.deterioration_rate
                money.append(c.price * math.exp(-beta * env.now) - c.unit_cost - c.setup_cost * (c.name not in opened))
                opened.add(c.name)

    never = {c.name: set(waiting[c.name][list(draws.grade).count(i) :]) for i, c in enumerate(classes)}
    env.process(inspect())
    for name in {slot[0] for slot in slots}:
        env.process(station(name))
    env.run()
    return math.fsum(money)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("hp-two-trucks", {}),
        ("table1", {"returns": 900, "inspection_rate": 31, "salvage_value": 400, "classes.B.deterioration_rate": 0.01}),
        ("take-back", {"classes.Dryers.setup_cost": 100}),
        ("two-lines", {"returns": 200, "inspection_rate": 4.1}),
    ],
)
def test_a_replication_equals_a_simpy_model_fed_the_same_draws(name, changes, distribution):
    instance = remanopt.load(name, changes)
    result, draws = remanopt.solve(instance, gap=0.01), draw(instance, distribution, np.random.default_rng(7))
    floor = ShopFloor(instance, list(result.quantities.values()), result.schedule)
    assert floor.profit(draws) == pytest.approx(with_simpy(instance, result, draws), rel=1e-8)


@pytest.mark.parametrize("distribution", TABLE_2)
def test_table_2(distribution):
    run = remanopt.simulate(remanopt.load("table1"), distribution=distribution, replications=400)
    assert run.mean == pytest.approx(TABLE_2[distribution], rel=0.015)


@pytest.mark.slow
def test_the_models_error_grows_once_a_station_outruns_its_arrivals():
    curves = rate_curves(0, replications=60, seed=0, points=6)  # μ = 0.5, 1, ..., 3 times λp
    errors = [model / mean - 1 for model, mean in zip(curves.model, curves.simulated["uniform"], strict=True)]
    assert errors[1:] == sorted(errors[1:])
    assert errors[-1] > 3 * max(map(abs, errors[:2]))


def test_the_summary_figures():
    run = remanopt.simulate(remanopt.load("hp-two-trucks"), replications=21)
    mean = statistics.fmean(run.profits)
    assert run.confidence_interval == close(stats.t.interval(0.95, 20, mean, stats.sem(run.profits)))
    assert run.percentiles["50"] == close(statistics.median(run.profits))
    assert run.relative_error == close(abs(mean - run.model_profit) / mean)


def test_overtime_is_paid():
    instance = remanopt.load("laptops", {"deterioration_rate": 0})
    run = remanopt.simulate(instance, replications=1)
    assert remanopt.solve(instance).resources[0].overtime > 0
    assert run.mean == close(run.model_profit)


def test_the_same_seed_gives_the_same_output(cli):
    first, again, other = (cli("simulate hp-two-trucks --json --seed", seed) for seed in (3, 3, 4))
    assert first.out == again.out
    assert first.json["mean"] != other.json["mean"]


def test_no_times_and_no_plan(cli):
    assert "revenue_table: a table has no times" in cli("simulate contracts").err
    ran = cli("simulate take-back --json --set resources.labour.capacity=900")
    assert (ran.status, ran.json["mean"]) == (1, None)
