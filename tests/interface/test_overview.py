"""A large plan in about two screens, the report that opens with the same, and its work sheets."""

import html
import json
import re

import openpyxl
import pytest

from remanopt.interface.listings.listing import Listing
from remanopt.interface.listings.overview import is_large, rows_to_show
from remanopt.interface.listings.work import Job, WorkSheet
from remanopt.interface.report.sheet_layout import sheet_layout

SHIFTS = {"time_unit": "hour", "production_period": 24, "operating_period": 8, "deterioration_rate": 0.0001}
DAYS = SHIFTS | {"start_date": "2027-03-01", "horizon": 12, "closed": ["Sat", "Sun"]}
ODD_NAMES = ["SO-1/1", "=cmd()", "<b>", "[red]", "\x1b[2J"]


def plain(count=120):
    """Class n has n + 1 returns, and all of them pay."""
    classes = [{"name": f"c{n}", "count": n + 1, "price": 50, "rate": 10} for n in range(count)]
    return SHIFTS | {"inspection_rate": 1e6, "classes": classes}


def one_line(times, words="part"):
    """The line makes a job an hour, and the dearest first, since it loses most by waiting. So 8 a day, from 99 down."""
    classes = [{"name": f"{words} {n}", "count": 1, "price": 100 + 10 * n} for n in range(100)]
    return times | {"classes": classes, "stations": [{"name": "Line", "rates": {c["name"]: 1 for c in classes}}]}


def late_orders():
    """Each of 200 orders is due on Monday. Its item is bought then, and comes on Thursday."""
    names = [f"{ODD_NAMES[n % 5]} {n}" for n in range(200)]
    return DAYS | {
        "horizon": 5,
        "classes": [{"name": "<i>", "count": 9, "price": 50}],
        "stations": [{"name": "<u>\x1b[2J", "rates": {"<i>": 1}}],
        "items": [{"name": f"{name} part", "cost": 5, "lead_time": 3} for name in names],
        "orders": [
            {"name": name, "item": f"{name} part", "count": 2, "price": 90, "due": 1, "late_cost": 1} for name in names
        ],
    }


@pytest.fixture
def solve(cli, folder):
    def run(data, flags=""):
        (folder / "plant.json").write_text(json.dumps(data))
        ran = cli(f"solve plant.json -o p.html {flags}")
        return ran.out, (folder / "p.html").read_text(encoding="utf-8")

    return run


def assert_two_screens(out):
    lines = out.splitlines()
    assert len(lines) <= 100
    assert max(map(len, lines)) <= 120
    assert re.fullmatch(r"Left out: .*--full.*", lines[-1])


def table(out, title):
    """The rows under a title in the terminal, and its note."""
    _, _, *rows = out.split(f"\n\n{title}\n")[1].split("\n\n")[0].splitlines()
    return [re.split(r"  +", line.strip()) for line in rows]


def unfolded(page):
    innermost_fold = r"<details(?: class=\"\w+\")?>(?:(?!<details).)*?</details>"
    while (shorter := re.sub(innermost_fold, "", page, flags=re.DOTALL)) != page:
        page = shorter
    return page


def sheets(page):
    """The jobs of each day, for each sheet."""
    return [
        {day: re.findall(r"<span>(.*?)</span>", jobs) for day, jobs in re.findall(r"<b>(.*?)</b><ol>(.*?)</ol>", sheet)}
        for sheet in re.findall(r"<article.*?</article>", page, re.DOTALL)
    ]


def test_plain_classes_show_those_with_the_most_units(solve):
    out, page = solve(plain())
    assert_two_screens(out)
    *rows, note = table(out, "What to remanufacture, most units first")
    assert [row[:2] for row in rows] == [[f"c{n}", str(n + 1)] for n in range(119, 79, -1)]
    assert note == ["80 more rows are left out."]
    assert out.endswith("Left out: 80 rows of the tables above; Plan. Add --full, or --output report.html.\n")
    assert ">c80<" in unfolded(page)
    assert ">c79<" not in unfolded(page)
    assert "<summary>All 120 rows</summary>" in page
    assert not sheets(page)


@pytest.mark.parametrize("flag", ["--full", "--verbose"])
def test_a_flag_prints_every_row(solve, flag):
    out, _ = solve(plain(), flag)
    assert [row[0] for row in table(out, "Plan")] == [*(f"c{n}" for n in range(120)), "Total"]
    assert "Left out" not in out
    assert ("Method:" in out) == (flag == "--verbose")


def test_an_explanation_can_make_a_plan_large(solve):
    assert "Left out" not in solve(plain(70))[0]
    out, page = solve(plain(70), "--explain")
    assert_two_screens(out)
    assert "What if the decay is misjudged" in out
    assert "What stops each class" in out.splitlines()[-1]
    assert page.index("What if the decay") < page.index("The rest of the plan") < page.index("What stops each class")


def test_a_long_conflict_is_cut_too(solve):
    plant = plain(110) | {"resources": [{"name": "crew", "capacity": 109}]}
    for c in plant["classes"]:
        c |= {"min_quantity": 1, "uses": {"crew": 1}}
    out, _ = solve(plant)
    assert_two_screens(out)
    assert "71 more rows are left out" in out  # of 110 minimums and the crew


@pytest.mark.slow
def test_hundreds_of_orders_and_purchases_share_the_room_and_stay_text(solve, folder):
    out, page = solve(late_orders(), "-o p.xlsx -o p.json")
    assert_two_screens(out)
    for title in ("Orders that are late or short", "What to buy now"):
        *rows, (note,) = table(out, title)
        assert len(rows) > 20
        assert note.startswith(f"{200 - len(rows)} more rows are left out.")
        assert [row[0].split()[0] for row in rows[:5]] == [*ODD_NAMES[:4], r"\x1b[2J"]
        opening = unfolded(page).split(f"<h2>{title}</h2>")[1].split("</table>")[0]
        assert list(map(html.unescape, re.findall(r"<tr><td.*?>(.*?)</td>", opening))) == [row[0] for row in rows]
    assert ["Late costs", "-1,200.00"] in table(out, "Where the money comes from and goes")
    assert [row[2] for row in table(out, "What each station makes first, by day")] == ["8", "1"]

    assert "\x1b" not in out + page
    assert r"<h3>&lt;u&gt;\x1b[2J</h3>" in page
    assert sheets(page) == [{"Mon 2027-03-01": ["8 × &lt;i&gt;"], "Tue 2027-03-02": ["1 × &lt;i&gt;"]}]
    assert "<b> 2" not in page
    book = openpyxl.load_workbook("p.xlsx")
    assert {cell.data_type for cell in book["orders"]["A"]} == {"s"}
    assert book["orders"].max_row - 1 == len(json.loads((folder / "p.json").read_text())["orders"]) == 200


def jobs(first):
    return [f"1 × part {n}" for n in range(first, first - 8, -1)]


def test_a_station_has_a_sheet_for_each_week_and_the_first_is_unfolded(solve):
    out, page = solve(one_line(DAYS | {"start_date": "2027-03-04", "horizon": 6}))
    assert_two_screens(out)
    first_week = {"Thu 2027-03-04": jobs(99), "Fri 2027-03-05": jobs(91)}
    assert sheets(page) == [first_week, {"Mon 2027-03-08": jobs(83), "Tue 2027-03-09": jobs(75)}]
    assert sheets(unfolded(page)) == [first_week]
    assert "<script" not in page


def test_shared_stations_without_a_calendar_go_by_periods(solve):
    out, page = solve(one_line(SHIFTS | {"inspection_rate": 1e6, "operating_period": 8.5}))
    assert_two_screens(out)
    rows = [row for row in table(out, "What each station makes first, by period") if len(row) == 4]
    assert [row[:3] for row in rows] == [[str(period), "Line", "8"] for period in range(1, 8)]
    assert sheets(unfolded(page))[0]["Period 7"] == jobs(51)


def test_long_names_take_more_lines_and_so_fewer_days_are_shown(solve):
    out, _ = solve(one_line(DAYS, "a part with a very long description, " * 6 + "number"))
    assert_two_screens(out)
    words = " ".join(out.split())  # the gaps between columns vary with Rich's version
    assert "Mon 2027-03-01 Line" in words
    assert "Fri 2027-03-05 Line" not in words


def test_a_small_plan_has_no_overview(solve):
    out, page = solve(DAYS | {"classes": [{"name": "A", "count": 9, "price": 50, "rate": 1}]})
    for words in ("Left out", "makes first", "The rest of the plan", "<h2>Work sheets"):
        assert words not in out + page


def test_a_plan_is_large_beyond_100_lines_or_150_with_its_explanation():
    def of_lines(count):
        return [Listing("", ["A"], [["a"]] * (count - 4))]

    sizes = [(100, 50), (101, 4), (100, 51), (20, 131)]
    assert [is_large(of_lines(plan), of_lines(explained)) for plan, explained in sizes] == [False, True, True, True]


def test_a_day_is_not_cut_in_the_middle_unless_it_is_the_first():
    def shown(stations):
        rows = [[day, "a station"] for day in "12345" for _ in range(stations)]
        return rows_to_show([Listing("Work", ["Day", "Station"], rows, essential=True)], [])["Work"]

    assert [shown(8), shown(9), shown(30), shown(50)] == [40, 36, 30, 40]


def test_a_fuller_sheet_gets_columns_and_then_smaller_type():
    def layout(jobs_a_day):
        return sheet_layout(WorkSheet("Line", 0, {day: [Job("3 × part", "1.00")] * jobs_a_day for day in "12345"}))

    assert [layout(5), layout(10)] == [(14, 1), (14, 2)]
    assert layout(45).type_size < 12  # in 5 columns that is 45 lines, which at 12 px would pass the page
