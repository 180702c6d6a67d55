"""What a manager reads first: the terminal, the report, and the result's workbook."""

import html
import json
import re
import sys

import openpyxl
import pytest
from samples import linear

import remanopt


def solved(cli, folder, options="", **data):
    (folder / "plant.json").write_text(json.dumps(data))
    return cli(f"solve plant.json -o plant.html {options}").out, (folder / "plant.html").read_text(encoding="utf-8")


def unfolded_text(page):
    shown = re.sub(r"<(details|style)>.*?</\1>", "", page.partition("<body>")[2], flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", shown)).split())


@pytest.mark.parametrize(
    ("classes", "sentence"),
    [
        ([linear("A", 5, 10)], "Of 5 returns, remanufacture 5 and salvage none."),
        ([linear("A", 5, 1)], "Remanufacture nothing, and salvage the 5 returns."),
        (
            [linear("A", 5, 10), linear("B", 4, 10, max_quantity=3), linear("C", 2, 1)],
            "Of 11 returns, remanufacture 8 (all of A and 3 of B) and salvage 3.",
        ),
        (
            [linear(f"c{price}", 1, price) for price in (1, 3, 4, 5, 6, 7)],
            "Of 6 returns, remanufacture 5 (from 5 of the 6 classes) and salvage 1.",
        ),
        (
            [linear("A", 6, 10, max_quantity=3), linear("B", 2, 30, source="A")],
            "Of 6 returns, remanufacture 3, send 2 by other routes and salvage 1.",
        ),
        ([linear("A", 5, 10, min_quantity=6)], "No plan meets every rule."),
    ],
)
def test_the_decision_comes_first(cli, folder, classes, sentence):
    out, page = solved(cli, folder, classes=classes, salvage_value=2)
    assert out.startswith(f"plant. {sentence}\n")
    assert unfolded_text(page).startswith(f"plant {sentence}")


def test_the_money_comes_before_the_plan(cli, folder):
    out, page = solved(cli, folder, classes=[linear("A", 5, 10, unit_cost=1, max_quantity=4)], salvage_value=2)
    steps = "Sales at today's prices 40.00 Value lost to waiting 0.00 Unit costs -4.00 Salvage 2.00 Profit 38.00"
    for text in (" ".join(out.split()), unfolded_text(page)):
        assert text.index(steps) < text.index("Plan Class")


def test_the_solvers_words_are_for_those_who_ask(cli, folder):
    out, page = cli("solve laptops -o p.html").out, (folder / "p.html").read_text(encoding="utf-8")
    assert not re.search("encod|prun|milp|gap|bound", out + unfolded_text(page), re.IGNORECASE)
    assert "encoding runs" in cli("solve laptops --verbose").out
    assert "encoding runs" in page


def test_a_conflict_says_what_its_keys_mean(cli):
    assert "min_recovery_rate is the recovery target" in cli("solve take-back --set resources.labour.capacity=900").out


def test_a_screen_gets_a_long_table_in_part_and_a_pipe_whole(cli, folder, monkeypatch):
    classes = [linear(f"c{n}", 1, 5) for n in range(60)]
    assert "c59" in solved(cli, folder, classes=classes)[0]
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "35 more rows are shown by --verbose" in cli("solve plant.json").out
    assert "c59" in cli("solve plant.json --verbose").out


def test_the_report_shows_the_inputs_and_every_warning_from_reading(cli, folder):
    rows = [f"c{n};3;1.250,5;2,5;7;\n;;;;;remark {n}" for n in range(12)]
    (folder / "grades.csv").write_text("\n".join(["name;count;price;rate;lot_size;notes", *rows]))
    times = {"time_unit": "hour", "inspection_rate": 60, "production_period": 24, "operating_period": 8}
    _, page = solved(cli, folder, "--set salvage_value=9", classes="grades.csv", deterioration_rate="2%/week", **times)
    text = unfolded_text(page)
    assert "Read from plant.json, grades.csv. Changed for this run: salvage_value." in text
    for words in ("Loss of value 2% per week", "Salvage value 9", "c11 3 1,250.5 2.5 lot size 7"):
        assert words in text
    assert "2 more rows are taken for titles or notes" in text
    assert page.partition("Every warning from reading")[2].count("is taken for a title") == 12


def test_every_chart_has_both_axes_labelled(cli, folder):
    cli("solve refurbisher --method greedy -o p.html")
    charts = re.findall(r"<figure>.*?</figure>", (folder / "p.html").read_text(encoding="utf-8"), re.DOTALL)
    assert len(charts) > 5
    assert {len(re.findall(r'class="axis-label"[^>]*>\w', chart)) for chart in charts} == {2}


def test_the_results_workbook_has_formats_and_room_and_reads_back(cli):
    result = cli("solve scenario1-labour --explain --json -o p.xlsx").json
    book = openpyxl.load_workbook("p.xlsx")
    header, first, *_ = book["plan"].rows
    assert [cell.value for cell in header] == ["name", "available", "remanufacture", "salvage", "periods", "profit"]
    assert [cell.number_format for cell in first[1:]] == ["#,##0"] * 4 + ["#,##0.00"]
    assert book["plan"].column_dimensions["F"].width > len("14,614,063.16")
    assert first[-1].value == result["classes"][0]["profit"]
    assert dict(list(book["breakdown"].values)[1:]) == result["breakdown"]
    assert remanopt.verify(remanopt.load("scenario1-labour"), "p.xlsx").warnings == ()
