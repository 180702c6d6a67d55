"""`relax`, and the LP bound of `compare`."""

import copy
import math

import pyomo.environ as pyo
import pytest
import random_items
import strategies
from hypothesis import given
from plain_lp import calendar_bound, table_bound
from samples import close, hostile_data, linear, week

import remanopt
from remanopt.formulation.schedules import formulation as schedules
from remanopt.solvers.backends.budget import OutOfTimeError
from remanopt.studies.relax.duals import RelaxedModel


def bim(copper=1.0):
    """The BIM production problem, from "Hands-On Mathematical Optimization with Python"."""
    return {
        "classes": [
            linear("logic", 1000, 12, uses={"plastic": 1, "copper": 4 * copper}),
            linear("memory", 1500, 9, uses={"plastic": 1, "copper": 2 * copper}),
        ],
        "resources": [{"name": "plastic", "capacity": 1750}, {"name": "copper", "capacity": 4800}],
    }


def relaxed(data):
    return remanopt.relax(remanopt.Instance(**data))


def two_classes(use=1, **hours):
    """Ten units that gain 30 each and ten that gain 20, and a class that loses 5 a unit."""
    classes = [linear(name, 10, gain, uses={"hours": use}) for name, gain in (("A", 30), ("B", 20), ("C", -5))]
    return {"classes": classes, "resources": [{"name": "hours", **hours}]}


def test_bim():
    found = relaxed(bim())
    assert (found.status, found.bound) == ("optimal", 17_700)
    assert found.quantities == {"logic": 650, "memory": 1100}
    assert found.prices == {"plastic": 6, "copper": 1.5}
    assert found.price_ranges == {"plastic": (6, 6), "copper": (1.5, 1.5)}


def test_bim_with_more_copper_in_each_unit():
    found = relaxed(bim(1.01))
    assert round(found.bound, 3) == 17_628.713
    assert found.prices == {"plastic": 6, "copper": close(1.5 / 1.01)}
    assert remanopt.compare(remanopt.Instance(**bim(1.01)), ["secant"]).rows[0].lp_bound == close(found.bound)


def test_the_second_notebook_at_eleven_hours():
    # The hull runs from 0 to 525 at k = 11, and there are hours for 5.5 units.
    revenue = [0, 100, 195, 285, 370, 450, 525, 595, 660, 720, 775, 825, 870]
    instance = remanopt.Instance(
        classes=[{"name": "A", "revenue_table": revenue, "setup_cost": 300, "uses": {"hours": 2}}],
        resources=[{"name": "hours", "capacity": 11}],
    )
    found = remanopt.relax(instance)
    assert (found.bound, found.quantities, found.prices) == (262.5, {"A": 5.5}, {"hours": close(525 / 22)})
    assert [row.lp_bound for row in remanopt.compare(instance).rows if row.sharp] == [close(262.5)] * 5


@pytest.mark.parametrize(
    ("hours", "bound", "ends", "used", "overtime"),
    [
        ({"capacity": 12.5}, 350, (20, 20), 12.5, 0),
        ({"capacity": 10}, 300, (20, 30), 10, 0),
        ({"capacity": 0}, 0, (30, math.inf), 0, 0),
        ({"capacity": 25}, 500, (0, 0), 20, 0),
        ({"capacity": 999_999_999}, 500, (0, 0), 20, 0),
        ({"minimum": 22.5}, 487.5, (-5, -5), 22.5, 0),
        ({"minimum": 30}, 450, (-math.inf, -5), 30, 0),
        ({"minimum": 12, "capacity": 12}, 340, (20, 20), 12, 0),
        ({"capacity": 4, "overtime_limit": 9, "overtime_cost": 25}, 150, (25, 25), 10, 6),
        ({"capacity": 4, "overtime_limit": 2.5, "overtime_cost": 25}, 132.5, (30, 30), 6.5, 2.5),
        ({"capacity": 4, "overtime_limit": 999_999_999, "overtime_cost": 0.01}, 499.84, (0.01, 0.01), 20, 16),
        ({"capacity": 12.5, "overtime_limit": 5, "overtime_cost": 999_999_999}, 350, (20, 20), 12.5, 0),
    ],
)
@pytest.mark.parametrize("unit", [1, 1e-6, 1000])
def test_prices_by_hand_in_any_unit(hours, bound, ends, used, overtime, unit):
    data = strategies.rescaled(two_classes(**hours), resource=unit)
    found = relaxed(data)
    low, high = found.price_ranges["hours"]
    assert (found.bound, low * unit, high * unit) == close((bound, *ends))
    assert low <= found.prices["hours"] <= high
    assert (found.rows[0].used / unit, found.rows[0].overtime / unit) == close((used, overtime))
    assert remanopt.compare(remanopt.Instance(**data), ["binary"]).rows[0].lp_bound == close(bound)


@pytest.mark.parametrize(
    ("use", "capacity", "units", "price"),
    [
        (0.333333333, 3.5, 10.5, 60),  # read as a third
        (0.1234567891, 1, 1 / 0.1234567891, 30 / 0.1234567891),
        (999_999_999, 10, 10 / 999_999_999, 30 / 999_999_999),
        (100_000_000, 999_999_999, 9.99999999, 3e-7),
    ],
)
def test_numbers_as_people_type_them(use, capacity, units, price):
    found = relaxed(two_classes(use, capacity=capacity))
    assert sum(found.quantities.values()) == pytest.approx(units, rel=1e-10)
    assert found.price_ranges["hours"] == pytest.approx((price, price), rel=1e-9, abs=0)


def test_a_prohibitive_cost_hides_no_cent():
    data = two_classes(capacity=15)
    data["classes"] += [linear("D", 10, 20.01, uses={"hours": 1}), linear("E", 10, 40, setup_cost=999_999_999)]
    assert relaxed(data).price_ranges == {"hours": (close(20.01), close(20.01))}


# Against an independent LP, and the bound's own slopes

STEP = 1e-4


def moved(data, n, step):
    """With every limit of the n-th resource raised."""
    data = copy.deepcopy(data)
    r = data["resources"][n]
    r |= {key: r[key] + step for key in ("capacity", "minimum") if key in r}
    r |= {key: {day: own + step for day, own in r[key].items()} for key in ("capacity_in", "minimum_in") if key in r}
    return data


def own_bound(data):
    bound = relaxed(data).bound
    return -math.inf if bound is None else bound


def assert_agrees(data, bound_of):
    found, bound = relaxed(data), bound_of(data)
    if bound == -math.inf:
        assert (found.status, found.bound, found.prices) == ("infeasible", None, {})
        return
    assert found.bound == close(bound)
    for n, r in enumerate(data.get("resources", ())):
        low, high = found.price_ranges[r["name"]]
        assert low <= found.prices[r["name"]] <= high
        exceptions = [*r.get("capacity_in", {}).values(), *r.get("minimum_in", {}).values()]
        if 0 not in (r.get("capacity"), r.get("minimum"), *exceptions):  # no instance can state less than that
            slopes = [(bound_of(moved(data, n, step)) - bound) / step for step in (STEP, -STEP)]
            assert [low, high] == pytest.approx(slopes, abs=1e-4 + 1e-9 * abs(bound))


@given(strategies.instances() | strategies.with_routes(strategies.instances()))
def test_tables_agree_with_a_plain_lp(data):
    assert_agrees(data, table_bound)


def shop(seed, items):
    """Synthetic. Whole hours and uses make many prices not unique."""
    dice = random_items.Dice(seed)
    classes = [
        {
            "name": name,
            "count": dice.randint(2, 12),
            "holding_cost": dice.money(0, 9),
            "uses": {"crew": dice.choice([1, 2, 0.75]), "parts": dice.randint(1, 3)},
            **({"makes": {"good": dice.choice([1, 0.6])}} if items else {"price": dice.money(20, 200)}),
        }
        for name in "ABC"
    ]
    crew = {"name": "crew", "per_period": True, "capacity": dice.randint(3, 7), "capacity_in": {2: dice.randint(2, 5)}}
    crew |= dice.choice([{}, {"minimum": 2}, {"overtime_limit": 1.5, "overtime_cost": dice.money(1, 60)}])
    data = {
        "horizon": 3,
        "production_period": 24,
        "operating_period": 8,
        "deterioration_rate": 0,
        "salvage_value": 0,
        "classes": classes,
        "stations": [{"name": "bench", "rates": {name: dice.choice([0.5, 0.7, 1]) for name in "ABC"}}],
        "resources": [crew, {"name": "parts", "capacity": dice.randint(12, 40)}],
    }
    if items:
        data["items"] = [{"name": "good", "price": dice.money(20, 200)}]
        data["markets"] = [{"name": "web", "per": "period", "demand": dice.randint(2, 5) - 0.5}]
    return data


@pytest.mark.parametrize("items", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_calendars_agree_with_a_plain_lp(seed, items):
    assert_agrees(shop(seed, items), calendar_bound)


@given(strategies.instances(stations=True) | strategies.with_weeks(strategies.calendars()))
def test_with_decay_on_stations_each_price_lies_between_the_slopes(data):
    assert_agrees(data, own_bound)


@pytest.mark.parametrize("name", ["laptops", "tablets", "two-lines", "refurbisher", "engines", "devices"])
def test_it_is_the_relaxation_of_build_model(name):
    instance = remanopt.load(name)
    model = remanopt.build_model(instance)
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    pyo.SolverFactory("highs").solve(model)
    assert remanopt.relax(instance).bound == close(pyo.value(model.profit))


def test_each_period_has_its_price():
    # A unit gains 90, less 1 for each night in stock, and takes 2 hours. None has come by Monday. Thursday's three
    # are all used, so one more unit on Thursday or Friday has waited since Tuesday.
    found = remanopt.relax(week())
    assert [(row.where[:8], row.used, row.price) for row in found.rows] == [
        ("period 1", 0, 0),
        ("period 2", 4, 45),
        ("period 4", 4, 44),
        ("period 5", 4, 43.5),
    ]
    assert found.prices == {"crew": 132.5}


def test_own_rules_have_prices():
    def rules(model, instance):
        model.few = pyo.Constraint(expr=2 * model.k["A"] <= 9)
        model.some = pyo.Constraint(expr=model.k["C"] == 1.5)

    found = remanopt.relax(remanopt.Instance(**two_classes(capacity=12)).extend(rules))
    assert found.quantities == {"A": 4.5, "B": 6, "C": 1.5}
    assert [(row["rule"], row["sense"], row["price"], row["unique"]) for row in found.records()] == [
        ("resources.hours.capacity", "at most", 20, True),
        ("own_rules.few", "at most", (30 - 20) / 2, True),
        ("own_rules.some", "exactly", -5 - 20, True),
    ]


def test_fractions_can_meet_what_no_plan_can():
    data = two_classes(2, minimum=3, capacity=3)
    assert (relaxed(data).bound, remanopt.solve(remanopt.Instance(**data)).status) == (45, "infeasible")


def test_prices_outlast_the_time_for_their_ranges(monkeypatch):
    def too_late(*_):
        raise OutOfTimeError

    monkeypatch.setattr(RelaxedModel, "slopes", too_late)
    found = relaxed(two_classes(capacity=12))
    assert (found.prices, found.price_ranges, found.rows[0].unique) == ({"hours": 20}, {}, None)
    assert "time ended" in str(found)


# The command


def test_the_command_gives_the_range_of_a_price_that_is_not_unique(cli):
    words = "relax contracts --set resources.bay_days.capacity=0"
    assert " or more" in cli(words).out
    assert "not unique" in cli(words).out
    assert "not unique" not in cli("relax contracts").out
    document = cli(words + " --json").json
    assert (document["price_ranges"]["bay_days"][1], document["rows"][0]["unique"]) == (None, False)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("take-back --set resources.labour.capacity=1", "infeasible", "Not even fractions"),
        (
            "take-back --set classes.Dryers.min_quantity=249 --set classes.Dryers.lot_size=100",
            "infeasible",
            "Not even fractions",
        ),
        ("laptops --time-limit 0", "no_solution", "raise the time limit"),
    ],
)
def test_without_a_solution_it_says_why(cli, words, status, message):
    ran = cli("relax " + words)
    assert (ran.status, message in ran.out.splitlines()[-1], len(ran.out.splitlines())) == (1, True, 3)
    assert cli(f"relax {words} --json").json["status"] == status


def test_a_model_that_is_not_whole_is_refused(cli, monkeypatch):
    def too_many(*_):
        raise schedules.TooLargeError

    monkeypatch.setattr(schedules, "_every_window", too_many)
    ran = cli("relax refurbisher")
    assert (ran.status, "too large" in ran.err) == (2, True)


def test_names_stay_text():
    found = relaxed(hostile_data())
    assert "<i>" not in found._repr_html_()
    assert "&lt;i&gt;" in found._repr_html_()


def test_a_row_is_named_only_where_its_rule_has_several():
    def caps(model, instance):
        model.cap = pyo.Constraint(expr=model.k["A"] <= 2)
        model.each = pyo.Constraint([3, 4], rule=lambda m, n: m.k["A"] <= n)

    instance = remanopt.Instance(classes=[{"name": "A", "revenue_table": [0, 1, 2, 3, 4, 5]}]).extend(caps)
    assert [row.where for row in remanopt.relax(instance).rows] == ["", "each[3]", "each[4]"]
