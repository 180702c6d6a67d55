"""The worth of a lot: against exhaustive search, and against sums by hand."""

import copy
import json
import signal
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import calendar_oracle
import openpyxl
import oracle
import pandas as pd
import pytest
from assertions import pasted_flags
from hypothesis import given
from hypothesis import strategies as st
from samples import HOSTILE, close, hostile_data, week
from strategies import calendars, instances, with_falling_salvage, with_hours, with_routes

import remanopt
from remanopt.solvers.backends import budget
from remanopt.studies.bid import optima

GAPS = st.sampled_from([0.5, 0.1, 1e-2, None])


def lots_for(data):
    """A revenue table ends at the class's own returns."""
    names = [c["name"] for c in data["classes"] if "source" not in c and "revenue_table" not in c]
    return st.fixed_dictionaries({name: st.integers(0, 2) for name in names})


def check_against(instance, lot, before, after, gap, **options):
    exact = remanopt.bid(instance, lot, gap=0, **options)
    if before is None or after is None:
        assert exact.worth is None
        assert (exact.conflict is not None, exact.outcomes[0].conflict is not None) == (before is None, after is None)
        return
    assert exact.worth == pytest.approx(after - before, abs=1e-6)
    assert sum(exact.to_dict()["breakdown"].values()) == pytest.approx(after - before, abs=1e-6)
    with mock.patch.object(optima, "_TIGHTENING", 0):
        low, high = remanopt.bid(instance, lot, gap=gap, **options).range
    assert low - 1e-6 <= after - before <= high + 1e-6
    low, high = remanopt.bid(instance, lot, gap=gap, **options).range
    assert low - 1e-6 <= after - before <= high + 1e-6
    assert high - low <= 0.0101 * abs(after - before) + 1e-4


@given(st.data(), instances(units=4) | instances(stations=True, units=2) | with_routes(instances(units=2)), GAPS)
def test_the_worth_is_the_difference_of_two_optima(chance, data, gap):
    lot = chance.draw(lots_for(data))
    larger = copy.deepcopy(data)
    for c in larger["classes"]:
        if c["name"] in lot:
            c["count"] += lot[c["name"]]
    check_against(remanopt.Instance(**data), lot, oracle.optimum(data), oracle.optimum(larger), gap)


def delivered_by_class(data):
    """The same calendar without shares, and with every return a delivery."""
    by_class, total = calendar_oracle.arrivals(data)
    classes = [{key: value for key, value in c.items() if key not in ("share", "count")} for c in data["classes"]]
    deliveries = [
        {"period": t, "class": c["name"], "count": count}
        for c, counts in zip(classes, by_class, strict=True)
        for t, count in enumerate(counts, 1)
        if count
    ]
    return data | {"classes": classes, "deliveries": deliveries, "returns": total}


CALENDARS = calendars(units=2) | with_hours(calendars(units=2)) | with_routes(calendars(units=1), most=1)


@pytest.mark.slow
@given(st.data(), CALENDARS | with_falling_salvage(CALENDARS), GAPS)
def test_with_a_horizon_the_lot_is_a_delivery(chance, data, gap):
    lot = chance.draw(lots_for(data))
    day = chance.draw(st.integers(1, data["horizon"]))
    plant = delivered_by_class(data)
    rows = [{"period": day, "class": name, "count": count} for name, count in lot.items()]
    larger = plant | {"deliveries": plant["deliveries"] + rows, "returns": plant["returns"] + sum(lot.values())}
    before, after = map(calendar_oracle.optimum, (plant, larger))
    check_against(remanopt.Instance(**data), lot, before, after, gap, arrives=day)


def test_a_loose_gap_is_tightened_and_a_lack_of_time_is_said():
    plant = remanopt.load("refurbisher")
    with mock.patch.object(optima, "_TIGHTENING", 0):
        rough = remanopt.bid(plant, "manifest", gap=0.02)
    fine = remanopt.bid(plant, "manifest", gap=0.02, time_limit=None)
    assert rough.range[0] <= fine.range[0] <= fine.range[1] <= rough.range[1]
    assert fine.range[1] - fine.range[0] <= 0.01 * fine.worth < rough.range[1] - rough.range[0]
    hurried = remanopt.bid(plant, "manifest", time_limit=0)
    assert hurried.range is None
    assert "is not proved to within 1%; raise the time limit" in hurried.warnings[-1]


def test_each_further_lot_is_worth_less_to_the_refurbisher():
    plant = remanopt.load("refurbisher").to_dict()
    lot = {c["name"]: 100 for c in plant["classes"]}
    for expected in (58_200, 55_100, 51_600):
        bid = remanopt.bid(remanopt.Instance(**plant), lot, arrives="2027-03-04")
        assert bid.worth == pytest.approx(expected, rel=0.003)
        assert bid.price_less_cost == 86_200
        plant["deliveries"] += [{"date": "2027-03-04", "class": name, "count": 100} for name in lot]


def bench(**changes):
    """Ten hours, and six Worn units that each take one and gain 30. A Good unit takes one too, and gains 90."""
    shift = {"production_period": 24, "operating_period": 8, "inspection_rate": 100, "deterioration_rate": 0}
    good = {"name": "Good", "count": 0, "price": 100, "rate": 9, "uses": {"hours": 1}}
    worn = {"name": "Worn", "count": 6, "price": 40, "rate": 9, "uses": {"hours": 1}}
    data = {"classes": [good, worn], "resources": [{"name": "hours", "capacity": 10}], "salvage_value": 10}
    return remanopt.Instance(**shift | data | changes)


MIXES = [{"Good": 8}, {"Good": 4, "Worn": 4}, {"Worn": 8}, {"Good": 8}]
WORTHS = [800 - 4 * 30, 400 + 4 * 10, 4 * 40 + 4 * 10, 800 - 4 * 30]
PAST_LOTS = "lot,class,count\na,Good,8\nb,Good,4\nb,Worn,4\nc,Worn,8\nd,Good,5\nd,Good,3\n"


def test_outcomes_give_the_mean_the_risk_and_what_is_displaced():
    bid = remanopt.bid(bench(), MIXES, price=450)
    assert [outcome.worth for outcome in bid.outcomes] == close(WORTHS)
    assert (bid.worth, bid.per_unit, bid.worst, bid.salvage_alone) == close((500, 62.5, 200, 80))
    assert (bid.expected_gain, bid.chance_of_loss) == close((50, 0.5))
    assert [(c.name, c.in_lot, c.more_made, c.displaced) for c in bid.classes] == [("Good", 5, 5, 0), ("Worn", 3, 1, 2)]
    assert [(own.name, own.text, own.outcomes) for own in bid.limits] == [("Worn", "not enough hours", 2)]


def test_a_class_that_only_has_routes_is_held_back_by_what_stops_them():
    strip = {"name": "Strip", "source": "Dead", "price": 30, "rate": 9, "uses": {"hours": 1}}
    plant = bench(classes=[*bench().to_dict()["classes"], {"name": "Dead", "count": 0}, strip])
    bid = remanopt.bid(plant, {"Dead": 9})
    assert bid.worth == close(4 * 30 + 5 * 10)
    assert [(own.name, own.text) for own in bid.limits] == [("Strip", "not enough hours")]


def test_a_frame_a_file_and_an_executor_give_the_same(folder):
    (folder / "past.csv").write_text(PAST_LOTS)
    with ThreadPoolExecutor(2) as pool:
        for lots in ("past.csv", folder / "past.csv", pd.read_csv("past.csv")):
            bid = remanopt.bid(bench(), lots, executor=pool)
            assert {row["name"]: row["worth"] for row in bid.records()} == close(dict(zip("abcd", WORTHS, strict=True)))


@pytest.mark.parametrize(("units", "counts"), [(10, (7, 3)), (2, (1, 1)), (1, (1, 0)), (300, (200, 100))])
def test_units_scale_by_largest_remainders(units, counts):
    (outcome,) = remanopt.bid(bench(), {"Good": 2, "Worn": 1}, units=units).outcomes
    assert (outcome.counts.get("Good", 0), outcome.counts.get("Worn", 0)) == counts


def test_shares_do_not_divide_the_lot():
    shares = {"returns": 7, "classes.Good.count": None, "classes.Worn.count": None}
    plant = bench().replace(shares | {"classes.Good.share": 0.5, "classes.Worn.share": 0.5})
    assert remanopt.bid(plant, {"Good": 5}).worth == close(500 - 30)  # three of each were there, and one in no class


def test_ctrl_c_keeps_the_finished_outcomes():
    def stop_after_three(done, _):
        if done == 3:  # the plant by itself, and two outcomes
            signal.raise_signal(signal.SIGINT)

    bid = remanopt.bid(bench(), MIXES[:3], progress=stop_after_three)
    assert (bid.interrupted, bid.worth) == (True, close(sum(WORTHS[:2]) / 2))
    assert "interrupted; this rests on 2 of 3 outcomes" in bid.warnings


@pytest.fixture
def files(folder):
    (folder / "bench.json").write_text(json.dumps(bench().to_dict()))
    (folder / "week.json").write_text(json.dumps(week().to_dict()))
    (folder / "past.csv").write_text(PAST_LOTS)
    return folder


@pytest.mark.slow
@pytest.mark.usefixtures("files")
def test_the_command_opens_with_the_answer_and_saves_it(cli, folder):
    ran = cli("bid bench.json past.csv --price 450 --jobs 2 -o b.json -o b.xlsx -o b.html -o b.csv")
    answer = "Pay at most 500.00 for this lot of 8 units, or 62.50 a unit."
    assert (ran.status, ran.out.splitlines()[0].endswith(answer)) == (0, True)
    assert "the expected gain is 50.00, and the chance of a loss is 50%" in ran.out
    assert "440.00 55.00 60.00 25%" in " ".join(ran.out.split())
    assert json.loads((folder / "b.json").read_text()) == cli("bid bench.json past.csv --price 450 --json").json
    assert list(pd.read_csv("b.csv")["worth"]) == close(WORTHS)
    summary = dict(openpyxl.load_workbook("b.xlsx")["summary"].values)
    assert (summary["answer"], summary["at_least"]) == (answer, close(500))
    page = (folder / "b.html").read_text(encoding="utf-8")
    assert answer in page
    assert page.partition('<path class="overtime" d="')[2].partition('"')[0].count("M") == 2  # below the price


def test_an_outcome_without_a_plan_is_named_with_its_conflict(cli, files):
    (files / "past.csv").write_text("lot,class,count\nsmall,Good,2\nlarge,Good,30\n")
    ran = cli("bid bench.json past.csv --set min_recovery_rate=0.5 -o b.html -o b.xlsx")
    assert ran.status == 1
    assert "no plan meets every rule in 1 of its 2 outcomes" in ran.out
    assert "With outcome large, these rules cannot hold together" in ran.out
    assert "min_recovery_rate 0.5 needs 18 units" in (files / "b.html").read_text(encoding="utf-8")


def test_a_lot_that_costs_money_says_so(cli, files):
    (files / "lot.csv").write_text("class,count\nWorn,24\n")
    ran = cli("bid bench.json lot.csv --set salvage_value=-10")
    assert "Pay nothing for this lot of 24 units: taking it costs the plant 40.00" in ran.out  # 4 × 40 − 20 × 10


@pytest.mark.parametrize(
    ("words", "table", "said"),
    [
        ("bench.json", "class,count\nGood,1\nWron,2", ["lot.csv, cell A3", "'Wron'", "did you mean 'Worn'"]),
        ("bench.json", "class,count\nGood,-1", ["lot.csv, cell B2", "negative; correct the list"]),
        ("bench.json", "class,count\nGood,1.5", ["lot.csv, cell B2", "whole"]),
        ("bench.json", "class,count", ["lot.csv", "add a row"]),
        ("bench.json", "lot,class,count\na,Good,1\n,Worn,1", ["lot.csv", "has no lot", "name it"]),
        ("bench.json", "lot,Good,Worn\na,1,2", ["lot.csv", "a column for each class", "give each class a row"]),
        ("bench.json --arrives 2", "class,count\nGood,1", ["--arrives", "without a horizon", "leave this out"]),
        ("bench.json --units 0", "class,count\nGood,1", ["--units", "1 or more"]),
        ("bench.json --units 5", "class,count\nGood,0", ["lot.csv", "no mix to scale"]),
        ("bench.json --price much", "class,count\nGood,1", ["--price", "with digits"]),
        ("bench.json -o lot.csv", "class,count\nGood,1", ["lot.csv", "would be overwritten"]),
        ("week.json --arrives 2027-03-08", "class,count\nA,1", ["week.json", "--arrives", "a later horizon"]),
        ("tiers", "class,count\nEngine A,3", ["lot.csv", "Engine A.revenue_table", "12 units", "extend it"]),
    ],
)
def test_bad_input_names_the_place_and_the_cure(cli, files, words, table, said):
    (files / "lot.csv").write_text(table + "\n")
    instance, *options = words.split()
    ran = cli("bid", instance, "lot.csv", *options)
    assert ran.status == 2
    assert [part for part in said if part not in ran.err] == []


def test_the_flags_of_an_error_read_a_seller_s_own_manifest(cli, files):
    (files / "offer.csv").write_text("Artikel;Stk\nGood;4\nWorn;4\nSumme;8\n")
    flags = pasted_flags(cli("bid bench.json offer.csv").err)
    assert cli("bid bench.json offer.csv --json", *flags).json["worth"] == close(WORTHS[1])


def test_lots_under_another_header_are_not_added_up_in_silence(cli, files):
    (files / "past.csv").write_text(PAST_LOTS.replace("lot,", "Auction,"))
    assert "if they are several lots, say so with --set lot.columns.lot=HEADER" in cli("bid bench.json past.csv").err
    assert cli("bid bench.json past.csv --set lot.columns.lot=Auction --json").json["worth"] == close(500)


def test_names_stay_text(cli, folder):
    data = hostile_data()
    for c in data["classes"]:
        c["count"] = 2
    (folder / "x.json").write_text(json.dumps(data))
    (folder / "lots.csv").write_text(f"lot,class,count\n<u>1,{HOSTILE[1]},1\n@SUM(1),{HOSTILE[2]},1\n")
    assert cli("bid x.json lots.csv -o b.html -o b.xlsx").status == 0
    page = (folder / "b.html").read_text(encoding="utf-8")
    assert ("<u>" in page, "<script>" in page, "&lt;u&gt;1" in page) == (False, False, True)
    cells = [cell for sheet in openpyxl.load_workbook("b.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in ("@SUM(1)", "=1+1")} == {"s"}


@pytest.mark.parametrize("plant", ["refurbisher", "shared-line", "laptops"])
@pytest.mark.parametrize("starved", ["with the lot", "without it"])
def test_a_solve_that_gets_no_time_borrows_the_others_plan(plant, starved, monkeypatch):
    """A stand-in clock gives one of the two solves no time at all, as a busy machine may."""
    instance = remanopt.load(plant).replace({"min_recovery_rate": None})
    first = instance.classes[0]

    def hurried(own, **options):
        is_starved = (own.total_returns > instance.total_returns) == (starved == "with the lot")
        return remanopt.solve(own, gap=1e-2, time_limit=0 if is_starved else None)

    monkeypatch.setattr(budget, "GRACE_SECONDS", -1)
    monkeypatch.setattr(optima, "solve", hurried)
    answer = remanopt.bid(instance, {first.name: 10})
    salvage = instance.salvage_value if first.salvage_value is None else first.salvage_value
    assert 10 * salvage - 1e-6 <= answer.worth <= 10 * first.price


def test_without_a_quota_the_range_starts_no_lower_than_the_salvage(monkeypatch):
    monkeypatch.setattr(optima, "_TIGHTENING", 0)
    answer = remanopt.bid(remanopt.load("refurbisher").replace({"inspection_rate": None}), {"Budget": 1}, gap=0.05)
    assert answer.salvage_alone - 1e-6 <= answer.range[0] <= answer.worth
