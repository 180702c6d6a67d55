"""Rolling a plan forward: against exhaustive search, and against sums by hand."""

import datetime
import json
import math

import calendar_oracle
import pandas as pd
import pytest
from assertions import pasted_flags
from hypothesis import given, settings
from hypothesis import strategies as st
from rolling import rest_of, rounded
from samples import FAULTS, close, week
from strategies import calendars, with_falling_salvage, with_hours, with_routes

import remanopt


@st.composite
def plants(draw):
    """Without lots, which start afresh, and with an inspection that is over within the first period."""
    plain = calendars()
    data = draw(plain | with_falling_salvage(plain) | with_hours(plain) | with_routes(calendars(units=2), most=2))
    data["horizon"] = max(data["horizon"], 3)
    if "inspection_rate" in data:
        data["inspection_rate"] = max(data["inspection_rate"], 1.5)
    for c in data["classes"]:
        c.pop("lot_size", None)
    return data


@pytest.mark.slow
@settings(max_examples=120)
@given(plants())
def test_what_was_earned_and_the_rolled_optimum_add_up_and_rolling_twice_equals_once(data):
    instance, optimum = remanopt.Instance(**data), calendar_oracle.optimum(data)
    if optimum is None:
        return
    plan = remanopt.solve(instance, gap=0)
    rolls = {day: remanopt.roll(instance, day, plan) for day in range(1, data["horizon"] + 1)}
    for day, first in rolls.items():
        assert first.earned + calendar_oracle.optimum(first.instance.to_dict()) == close(optimum)
        for later in range(day, data["horizon"] + 1):
            second = remanopt.roll(first.instance, later - day + 1, rest_of(plan, instance, day - 1))
            assert second.instance.to_dict() == rounded(rolls[later].instance.to_dict())
            assert first.earned + second.earned == close(rolls[later].earned)
    assert rolls[2].earned + remanopt.solve(rolls[2].instance, gap=0).profit == close(optimum)


@pytest.mark.slow
@given(with_routes(calendars(units=2), most=2), st.sampled_from([-0.7, -1, -2.1]))
def test_a_debt_is_repaid_by_yields_or_named_in_the_conflict(data, debt):
    route = next(c for c in data["classes"] if "source" in c)
    route["uses"]["owed"] = -0.7
    data["classes"][0]["uses"].setdefault("owed", 0.7)
    data["resources"].append({"name": "owed", "capacity": debt, "overtime_limit": 0.7, "overtime_cost": 90})
    result = remanopt.solve(remanopt.Instance(**data), gap=0)
    assert result.profit == close(calendar_oracle.optimum(data))
    assert result.profit is not None or "needs" in result.conflict[0]


def test_parts_that_were_used_before_they_were_stripped_stay_owed():
    classes = [
        {"name": "Good", "count": 3, "price": 100, "rate": 1, "uses": {"spares": 0.7}, "holding_cost": 1},
        {"name": "Donor", "price": 0, "rate": 1, "uses": {"spares": -2.1}},
    ]
    deliveries = [{"period": 4, "class": "Donor", "count": 2}]
    instance = week().replace(
        {"classes": classes, "deliveries": deliveries, "resources": [{"name": "spares", "capacity": 0}]}
    )
    left = remanopt.roll(instance, 2, remanopt.solve(instance, gap=0)).instance
    assert left.resources[0].capacity == -2.1
    assert remanopt.solve(left, gap=0).quantities == {"Good": 0, "Donor": 1}
    conflict = remanopt.solve(left.replace({"deliveries": []})).conflict
    assert conflict == ("spares capacity -2.1 needs yields to repay it",)


def test_the_month_adds_up_at_a_plants_size():
    month = remanopt.load("refurbisher")
    plan = remanopt.solve(month, time_limit=None)
    rolled = remanopt.roll(month, "2027-03-15", plan)
    rest = remanopt.verify(rolled.instance, rest_of(plan, month, 14), time_limit=None)
    assert rolled.earned + rest.profit == close(plan.profit)
    assert (rest.valid, rolled.earned + rest.optimum <= plan.bound) == (True, True)


def rolled_week(to="2027-03-05", changes=None, **keywords):
    """The plan keeps 3 of Tuesday's 9 and all 3 of Thursday's, and makes 2 on each of Tuesday, Thursday and Friday."""
    instance = week().replace(changes or {})
    return remanopt.roll(instance, to, remanopt.solve(instance, gap=0), **keywords)


def made(*rows):
    return pd.DataFrame([(f"2027-03-0{day}", "A", count) for day, count in rows], columns=["date", "class", "count"])


def figures(rolled):
    (row,) = rolled.classes
    return row.planned, row.made, row.salvaged, row.stock


@pytest.mark.parametrize(
    ("rows", "counts", "nights"),
    [
        ([(2, 1), (4, 2)], (4, 3, 6, 3), 2 + 2 + 3),
        ([(2, 3), (4, 1)], (4, 4, 6, 2), 0 + 0 + 2),
        ([(2, 2), (3, 3), (4, 4)], (4, 9, 3, 0), 4 + 1 + 0),
        ([(2, 2), (4, 1), (4, -2)], (4, 1, 6, 5), 2 + 2 + 5),
    ],
)
def test_what_was_made_replaces_what_was_planned(rows, counts, nights):
    rolled = rolled_week(made=made(*rows))
    _, units, salvaged, stock = counts
    assert figures(rolled) == counts
    assert rolled.earned == 100 * units + 10 * salvaged - nights
    assert (rolled.instance.classes[0].count, rolled.instance.total_returns) == (stock, stock + 4)


def test_units_without_times_sell_at_the_middle_of_their_shift():
    changes = {"deterioration_rate": 0.001, "operating_in.Thu": 6, "classes.A.holding_cost": 0}
    rolled = rolled_week(changes=changes, made=made((2, 1), (3, 1), (4, 1)))
    revenue = sum(100 * math.exp(-0.001 * hour) for hour in (24 + 4, 48 + 4, 72 + 3))
    assert rolled.breakdown.sales + rolled.breakdown.lost_to_waiting == close(revenue)
    assert rolled.instance.classes[0].price == close(100 * math.exp(-0.001 * 96))


@pytest.mark.parametrize(("count", "salvaged", "warnings"), [(0, 8, 1), (5, 3, 0), (11, 0, 1)])
def test_what_was_neither_made_nor_counted_was_salvaged(count, salvaged, warnings):
    rolled = rolled_week(on_hand=pd.DataFrame({"class": ["A"], "count": [count]}))
    assert figures(rolled) == (4, 4, salvaged, count)
    assert (rolled.earned, len(rolled.warnings)) == (400 + 10 * salvaged - 4, warnings)


def test_past_days_go_and_periods_are_numbered_again():
    changes = {
        "closed": ["Sun", 1, "2027-03-03", "2027-02-20..2027-03-01"],
        "operating_in": {"2027-03-04..2027-03-09": 6, "2": 7, "Mon": 5},
        "resources.crew.capacity_in": {"4..5": 2, "6..9": 3},
        "horizon": 14,
    }
    left = rolled_week(changes=changes).instance
    assert (left.start_date, left.horizon, left.closed) == (datetime.date(2027, 3, 5), 10, ("Sun",))
    assert left.operating_in == {"2027-03-05..2027-03-09": 6, "Mon": 5}
    assert left.resources[0].capacity_in == {"1": 2, "2..5": 3}


def test_a_new_horizon_takes_in_later_deliveries_and_their_part_of_the_quota():
    changes = {"horizon": 5, "min_recovery_rate": 0.5}
    for horizon in (10, "2027-03-14"):
        left = rolled_week(changes=changes, horizon=horizon).instance
        # Half of 16 is 8, of which 4 are made. Two are in stock, and four to come.
        assert (left.total_returns, math.ceil(left.min_recovery_rate * 6)) == (6, 4)
        assert len(remanopt.solve(left).stock) == 10
    assert figures(rolled_week(6, changes, horizon=7)) == (6, 6, 6, 0)


@pytest.mark.parametrize(
    ("changes", "keywords", "warning"),
    [
        ({"classes.A.lot_size": 3}, {}, "class A: a lot of 3 has 1 made; lots start afresh"),
        ({"classes.A.max_quantity": 2}, {"made": made((2, 3))}, "class A: 3 were made, above max_quantity 2"),
        ({"resources.crew.per_period": False}, {"made": made((2, 3))}, "resource crew: 2 more was used than there was"),
        ({"min_recovery_rate": 0.37}, {"made": made((2, 0)), "on_hand": made()}, "needs 6 more units, but only 4"),
        ({}, {"made": made()}, "it has no rows, so nothing counts as made"),
        ({}, {"on_hand": made()}, "it has no rows, so nothing counts as in stock"),
        ({"inspection_rate": 2}, {}, "inspection_rate is left out, since the stations have had their wait"),
        ({"inspection_rate": 0.01}, {}, "so A may start before the first wait is over"),
        ({}, {"made": made((2, 2), (5, 1), (6, 3))}, "outside the periods that have passed, periods 1 to 4"),
    ],
)
def test_what_cannot_be_carried_on_gets_a_warning(changes, keywords, warning):
    assert [line for line in rolled_week(changes=changes, **keywords).warnings if warning in line] != []


@pytest.fixture
def files(cli, folder):
    (folder / "week.json").write_text(json.dumps(week().replace({"name": "week"}).to_dict()))
    assert cli("solve week.json --gap 0 --output plan.json --output plan.xlsx --output plan.csv").status == 0
    return folder


@pytest.mark.parametrize(("plan", "output"), [("plan.json", "next.xlsx"), ("plan.xlsx", "next.toml")])
@pytest.mark.usefixtures("files")
def test_the_command_saves_an_instance_that_goes_on(cli, plan, output):
    ran = cli(f"roll week.json --to 2027-03-05 --plan {plan} --output {output}")
    assert (ran.status, ran.err) == (0, "")
    assert "week. So far 4 of 4 planned units were made, and 456.00 was earned." in ran.out
    assert cli(f"solve {output} --json").json["profit"] == 2 * 100 + 4 * 10
    as_json = cli(f"roll week.json --to 5 --plan {plan} --json").json
    assert remanopt.Instance(**as_json["instance"]) == remanopt.load(output)


@pytest.mark.parametrize(
    ("flag", "text", "figure"),
    [
        ("made", "Booked;Article;Good pcs\n2027-03-02;A;1\n2027-03-04;A;2\n", ("made", 3)),
        ("on-hand", "Article;Free pcs\nA;7\n", ("stock", 7)),
    ],
)
def test_one_paste_says_how_an_export_is_laid_out(cli, files, flag, text, figure):
    (files / "export.csv").write_text(text)
    command = f"roll week.json --to 5 --plan plan.json --json --{flag} export.csv"
    count = text.partition("\n")[0].rpartition(";")[2]  # as chosen among the candidates
    flags = [word.replace("HEADER", count) for word in pasted_flags(cli(command).err)]
    (row,) = cli(command, *flags).json["classes"]
    assert row[figure[0]] == figure[1]


@pytest.mark.parametrize(
    ("arguments", "rows", "error"),
    [
        ("week.json --to 2027-03-08", "", "week.json: --to: 2027-03-08 is outside the horizon, periods 1 to 7 (Mon"),
        ("week.json --to 2027-02-28", "", "--to: 2027-02-28 is outside the horizon"),
        ("week.json --to 9 --horizon 5", "", "--to: 9 is outside the horizon"),
        ("week.json --to Monday", "", "--to: 'Monday' is not a date; write it as year-month-day"),
        ("week.json --to 5 --horizon 2027-03-04", "", "--horizon: 2027-03-04 is before period 5 (Fri 2027-03-05)"),
        ("laptops --to 2", "", "laptops: horizon: only a plan over a calendar can be rolled forward; add a horizon"),
        ("refurbisher --to 2", "", "plan.json: classes (entry 1): name: 'A' is not in the instance"),
        ("week.json --to 2 --set resources.crew.capacity=2", "", "plan.json: so it is not a plan of this instance"),
        ("week.json --to 2 --set name=other --set classes.A.price=90", "", "plan.json: it was solved for 'week', and"),
        ("week.json --to 2 --set start_date=2027-02-22", "", "plan.json: its period 2 is 2027-03-02, but that of the"),
        ("week.json --to 2 --set start_date=2027-02-22 --plan plan.xlsx", "", "plan.xlsx: its period 2 is 2027-03-02"),
        ("week.json --to 2 --plan plan.csv", "", "plan.csv: it has no schedule, so it does not say what was made by"),
        ("week.json --to 2 --output plan.json", "", "plan.json: this file is an input, and would be overwritten"),
        ("week.json --to 2 --set made.sheet=x", "", "there is no such export; name its file with --made FILE"),
        ("week.json --to 2 --made none.csv", "", "none.csv"),
        (
            "week.json --to 5",
            "2027-03-02,A,9\n2027-03-03,A,1",
            "made.csv, cell C3: by period 3 (Wed 2027-03-03), 10 units",
        ),
        ("week.json --to 5", "2027-03-02,A,1\n2027-04-02,A,1", "cell A3: 2027-04-02 is outside the horizon"),
        ("week.json --to 5", "2027-02-02,A,1", "cell A2: 2027-02-02 and every other row lie outside the periods that"),
        ("week.json --to 5", "2027-03-02,A,-1", "cell C2: the count -1 is negative, and takes back more of A than"),
        ("week.json --to 5", "2027-03-02,,1", "the row has no class"),
    ],
)
def test_bad_input_names_its_place_and_cure(cli, files, arguments, rows, error):
    (files / "made.csv").write_text(f"date,class,count\n{rows}\n")
    ran = cli(f"roll --plan plan.json --output next.toml {arguments}" + " --made made.csv" * bool(rows))
    assert (ran.status, (files / "next.toml").exists()) == (2, False)
    assert error in ran.err


@pytest.mark.usefixtures("files")
def test_a_price_that_changed_since_the_solve_is_only_a_warning(cli):
    ran = cli("roll week.json --to 5 --plan plan.json --set classes.A.price=90 --json")
    assert ran.json["earned"] == 4 * 90 + 60 - 4
    assert "plan.json: it states a profit of 696.00, but earns 636.00 here" in ran.err


def test_an_exact_remainder_is_not_read_again_as_a_fraction(cli):
    """250.02 − 99 × 0.4167 is 208.7667, which is also 208 hours and 46 minutes, rounded."""
    assert cli("solve -o plan.json", FAULTS / "roll-fraction.toml").status == 0
    assert cli("roll --to 2 --plan plan.json --output next.toml", FAULTS / "roll-fraction.toml").status == 0
    assert remanopt.solve(remanopt.load("next.toml")).quantities == {"A": 501}
