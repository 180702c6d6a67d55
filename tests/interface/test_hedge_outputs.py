"""`hedge` on the command line, and the files that it writes."""

import csv
import json
import re
from dataclasses import replace

import highspy
import openpyxl
import pytest
from samples import HOSTILE, hostile_data, stored

import remanopt
from remanopt.interface.listings.hedge import hedge_facts

TABLETS = "hedge tablets --scenarios tablet-mixes --first classes.*.open --first resources.labour.overtime"
EXPECTED = json.loads(stored("cases", "expected-hedge.json").read_text())


def command_for(folder, arguments):
    (folder / "plant.json").write_text(json.dumps(arguments["instance"]))
    (folder / "s.json").write_text(json.dumps(arguments["scenarios"]))
    flags = [word for key in arguments["first"] for word in ("--first", key)]
    flags += [
        word
        for key in ("risk_weight", "tail")
        if key in arguments
        for word in (f"--{key.replace('_', '-')}", arguments[key])
    ]
    return ["hedge plant.json --scenarios s.json", *flags]


def case(name):
    return json.loads(stored("cases", f"{name}.json").read_text())


def test_the_terminal_and_the_report_open_with_the_same_four_things(cli, folder):
    answer = cli(f"{TABLETS} --json").json
    mean, bad_case = answer["expected_profit"], answer["tail_profit"]
    opening = [
        "Commit now: set up Scuffed; leave Cracked closed; buy 120 units of labour overtime.",
        f"It earns {mean:,.2f} on average, and {bad_case:,.2f} in the worst 10% of cases.",
        f"Planning for the average would lose {answer['vss']:,.2f} (VSS).",
    ]
    ran = cli(f"{TABLETS} -o h.html")
    assert (ran.status, ran.out.splitlines()[:3]) == (0, [f"tablets. {opening[0]}", *opening[1:]])
    box = re.search(r'<div class="decision proved">(.*?)</div>', (folder / "h.html").read_text(), re.DOTALL)[1]
    assert re.sub("<.*?>", "", box).strip().splitlines() == opening


def test_every_file_holds_the_answer_of_the_library(cli, folder):
    answer = remanopt.hedge(remanopt.load("tablets"), "tablet-mixes", ["classes.*.open", "resources.labour.overtime"])
    assert cli(f"{TABLETS} -o h.json -o h.csv -o h.xlsx --json").json == answer.to_dict()
    assert json.loads((folder / "h.json").read_text()) == answer.to_dict()
    rows = list(csv.DictReader((folder / "h.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["name"], float(row["profit"])) for row in rows] == [(own.name, own.profit) for own in answer.scenarios]
    book = openpyxl.load_workbook(folder / "h.xlsx")
    assert {key: value for key, value, _ in list(book["first"].values)[1:]} == answer.first
    assert dict(book["summary"].values)["vss_at_least"] == pytest.approx(answer.vss_range[0])


@pytest.mark.parametrize(
    ("name", "encoding"), [*((f"hedge-{n}", "auto") for n in range(1, 8)), ("hedge-1", "log"), ("hedge-2", "binary")]
)
def test_the_saved_extensive_form_has_the_known_optimum(cli, folder, name, encoding):
    assert cli(*command_for(folder, case(name)), "--encoding", encoding, "-o", "m.lp", "--time-limit", 0).status in (
        0,
        1,
    )
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel("m.lp") == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(EXPECTED[name]["objective"], abs=1e-3)


def test_no_commitment_exits_1_and_names_the_scenario(cli, folder):
    ran = cli(*command_for(folder, case("hedge-8")), *("-o", "h.html", "-o", "h.xlsx", "-o", "h.csv", "-o", "m.lp"))
    assert (ran.status, ran.out.splitlines()[0]) == (1, "plant. No commitment suits every scenario.")
    for text in (ran.out, (folder / "h.html").read_text()):
        assert "scenario s0 has no plan, whatever is decided first" in text
        assert "min_recovery_rate 0.4 needs 7 units" in text


def test_an_unproved_plan_for_the_average_is_not_said_to_lose_nothing(cli):
    out = cli(f"{TABLETS} --time-limit 0").out
    assert "This is the commitment for the average. The search stopped" in out
    assert "Not proved optimal" in out


@pytest.mark.parametrize(("proved", "words"), [((1, 5), "at most 5.00"), ((1, 6), "about 5.00"), (None, "about 5.00")])
def test_evpi_is_called_a_ceiling_only_where_that_is_proved(proved, words):
    answer = remanopt.hedge(remanopt.load("tablets"), [{}], "classes.*.open")
    assert words in hedge_facts(replace(answer, evpi=5, evpi_range=proved))[0]


def test_users_text_stays_text(cli, folder):
    rows = [{"name": name, f"classes.{name}.max_quantity": 1} for name in HOSTILE]
    arguments = {"instance": hostile_data(), "scenarios": rows, "first": ["classes.*.open"]}
    ran = cli(*command_for(folder, arguments), *("-o", "h.html", "-o", "h.xlsx", "-o", "h.csv", "-o", "m.lp"))
    page = (folder / "h.html").read_text(encoding="utf-8")
    assert (ran.status, "\x1b" in ran.out, "<script" in page, "<i>" in page) == (0, False, False, False)
    assert "\n'=1+1," in (folder / "h.csv").read_text(encoding="utf-8-sig")
    book = openpyxl.load_workbook(folder / "h.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "b"}
    model = (folder / "m.lp").read_text(encoding="ascii")
    assert all(name in model for name in ("s3_A_1.k_c3_A_1", "s4_A_1.k_c4_A_1", "set_up_c0_1_1"))


@pytest.mark.slow
def test_draws_in_two_processes_give_what_one_does(cli):
    command = "hedge tablets --draw 6 --seed 2 --first resources.*.overtime --json"
    answer = cli(f"{command} --jobs 2").json
    assert answer == cli(command).json
    assert (len(answer["scenarios"]), answer["fresh"]["draws"]) == (6, 6)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("hedge tablets --first classes.*.open", "give either --scenarios FILE"),
        (f"{TABLETS} --draw 5", "give either --scenarios FILE"),
        ("hedge tablets --draw 0", "--draw: 0 is not allowed"),
        ("hedge tablets --scenarios s.csv", "s.csv, row 3 (b): classes.Cracked.count: -1 is negative"),
        ("hedge tablets --scenarios s.csv -o s.csv", "s.csv: this file is an input"),
        (f"{TABLETS} --first open", "--first: 'open' is no decision"),
        (f"{TABLETS} --risk-weight 2", "--risk-weight: '2' is not allowed"),
        (f"{TABLETS} -o m.mps", "end the name with .json, .csv, .xlsx, .html, .lp"),
        ("hedge refurbisher --draw 5", "error: refurbisher: hedge needs a profit table for each class"),
        ("hedge scenario1 --draw 12 -o m.lp", "m.lp would hold 1,200,036 table entries"),
    ],
)
def test_bad_input_exits_2_with_the_cure(cli, folder, command, message):
    (folder / "s.csv").write_text("name,classes.Cracked.count\na,1\nb,-1\n")
    ran = cli(command)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
