"""What the terminal, the report and the saved files say of items, markets and orders."""

import copy
import datetime
import html
import json
import re
from dataclasses import replace

import openpyxl
import pytest

import remanopt
from remanopt.interface.listings.items import market_listing
from remanopt.interface.listings.orders import broken_order_listing, order_sentence
from remanopt.interface.listings.purchases import buy_now_listing, purchase_sentence
from remanopt.interface.listings.result import urgent_listings, urgent_sentences
from remanopt.interface.listings.summary import breakdown_listing, decision, facts
from remanopt.interface.report.charts.items import item_gallery, market_gallery
from remanopt.interface.report.charts.values import value_charts

DAYS = {"time_unit": "hour", "start_date": "2027-03-01", "horizon": 4, "production_period": 24, "operating_period": 8}
DAYS |= {"deterioration_rate": 0}
SHOP = {
    **DAYS,
    "classes": [
        {"name": "Core", "count": 7, "salvage_value": 1, "unit_cost": 2, "makes": {"bare": 1}},
        {"name": "Finish", "source": "bare", "unit_cost": 3, "uses": {"screen": 1}, "makes": {"phone": 1}},
    ],
    "stations": [{"name": "Bench", "rates": {"Core": 0.25}}, {"name": "Line", "rates": {"Finish": 0.25}}],
    "items": [
        {"name": "bare", "holding_cost": 0.5},
        {"name": "screen", "count": 2, "cost": 10, "lead_time": 2, "lot_size": 3, "holding_cost": 0.25},
        {"name": "phone", "price": 100, "holding_cost": 1},
    ],
    "markets": [{"name": "web", "demand": 1, "per": "period"}],
    "orders": [
        {"name": "School", "item": "phone", "count": 4, "price": 150, "due": 2, "late_cost": 5, "penalty": 20},
        {"name": "Cheap", "item": "phone", "count": 1, "price": 10, "due": 1, "penalty": 7},
        {"name": "Far", "item": "phone", "count": 3, "price": 20, "due": 9},
    ],
}
"""The line finishes two phones a day, and has screens for Monday; a lot bought on Monday comes on Wednesday.

So Monday's two phones go to the school. On Wednesday and on Thursday one goes to the web, and one to the school, late
by 1 and 2 days. That takes two lots of screens, of which 1 is left on Wednesday and 2 on Thursday. The other two orders
pay too little. The profit is 200 + 600 − 15 late − 7 penalty − 60 screens − 30 work − 0.75 holding + 1 salvage.
"""
LATE_OR_SHORT = "Both orders due within the horizon are late or short, at a cost of 22.00: Cheap, School."
BUY_NOW = "Buy now, in period 1 (Mon 2027-03-01), for 30.00: 3 × screen."


@pytest.fixture
def solve(cli, folder):
    def run(data, flags=""):
        (folder / "shop.json").write_text(json.dumps(data))
        return cli(f"solve shop.json --gap 0 {flags}")

    return run


def table(out, title):
    """The header and the rows under a title in the terminal, without their empty cells."""
    header, _, *rows = out.split(f"\n\n{title}\n")[1].split("\n\n")[0].splitlines()
    return [re.split(r"  +", line.strip()) for line in (header, *rows)]


def page_table(page, title):
    body = page.split(f">{title}</")[1].split("</table>")[0]
    rows = re.findall(r"<tr.*?</tr>", body)
    return [[html.unescape(cell) for cell in re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row)] for row in rows]


def trader(items, **keys):
    """A plant whose one return is salvaged, so that only its items matter."""
    idle = {"name": "Idle", "count": 1, "price": 0, "salvage_value": 1, "rate": 1}
    instance = remanopt.Instance(**(DAYS | {"classes": [idle], "items": items} | keys))
    return instance, remanopt.solve(instance, gap=0)


def order(name, count, **keys):
    return {"name": name, "item": "phone", "count": count, "price": 10, **keys}


# The terminal


def test_the_answer_opens_with_the_orders_and_what_to_buy(solve):
    out = solve(SHOP).out
    assert out.splitlines()[:6] == [
        f"shop. {LATE_OR_SHORT}",
        BUY_NOW,
        "Of 7 returns, remanufacture 6 and salvage 1. In steps, make 6 of Finish.",
        "Optimal plan: profit 688.25.",
        "",
        "Orders that are late or short",
    ]
    assert table(out, "Orders that are late or short")[:-1] == [
        ["Order", "Due", "Units", "Late", "Short", "Cost", "Late by", "Last shipped"],
        ["Cheap", "Mon 2027-03-01", "1", "-", "1", "7.00", "-", "-"],
        ["School", "Tue 2027-03-02", "4", "2", "-", "15.00", "1 to 2 days", "Thu 2027-03-04"],
    ]
    assert table(out, "What to buy now")[1:] == [
        ["screen", "3", "30.00", "Wed 2027-03-03"],
        ["The plan has 1 later purchase."],
    ]
    assert "Far" not in out


def test_the_tables_of_the_plan_add_up(solve):
    out = solve(SHOP).out
    assert dict(table(out, "Where the money comes from and goes")[1:]) == {
        "Sales in markets": "200.00",
        "Orders shipped": "600.00",
        "Late costs": "-15.00",
        "Penalties": "-7.00",
        "Purchases": "-60.00",
        "Unit costs": "-30.00",
        "Holding items": "-0.75",
        "Salvage of returns": "1.00",
        "Profit": "688.25",
    }
    assert table(out, "Plan") == [
        ["Class", "Returns", "Remanufacture", "Salvage", "Last period", "Makes"],
        ["Core", "7", "6", "1", "2027-03-04", "6 × bare"],
        ["Total", "7", "6", "1"],
    ]
    assert table(out, "Steps")[1:] == [["Finish", "6", "2027-03-04", "6 × screen, 6 × bare", "6 × phone"]]
    assert table(out, "Items") == [
        ["Item", "On hand", "Made", "Bought", "Used", "Sold", "Shipped", "Left"],
        ["bare", "-", "6", "-", "6", "-", "-", "0"],
        ["screen", "2", "-", "6", "6", "-", "-", "2"],
        ["phone", "-", "6", "-", "-", "2", "4", "0"],
    ]
    assert table(out, "Markets")[1:] == [["web", "2", "4", "2 of 4 periods", "100.00", "200.00"]]
    # Making nothing earns 7 of salvage, less 87 of penalties and 2 for holding the screens.
    assert out.endswith("\nGain over salvaging everything and making nothing: 770.25\n")


@pytest.mark.parametrize(
    ("orders", "said"),
    [
        ([], ""),
        ([order("a", 2)], "The one order ships in full and on time."),
        ([order("a", 1), order("b", 1), order("c", 0)], "All 3 orders ship in full and on time."),
        ([order("a", 9, due=10_000)], "No order falls due within the horizon."),
        ([order("a", 2), order("b", 9, due=5)], "The one order due within the horizon ships in full and on time."),
        ([order("a", 3, penalty=4)], "The one order is short, at a cost of 4.00: a."),
        (
            [order("a", 1), order("b", 1, due="2027-02-26", late_cost=2)],
            "1 of the 2 orders is late, at a cost of 6.00: b.",
        ),
        (
            [order("a", 3, due="2027-02-28", late_cost=1, penalty=4)],
            "The one order is late and short, at a cost of 6.00: a.",
        ),
        (
            [order(name, 1, penalty=1) for name in "abcdef"] + [order("firm", 2)],
            "6 of the 7 orders are short, at a cost of 6.00: a, b, c, d and 2 more.",
        ),
    ],
)
def test_what_is_said_of_orders_with_two_phones_on_hand(orders, said):
    assert order_sentence(*trader([{"name": "phone", "count": 2}], orders=orders)) == said


@pytest.mark.parametrize(
    ("keys", "due", "cells"),
    [
        ({"production_period": 168}, 1, ["week of 2027-03-01", "2 weeks", "week of 2027-03-15"]),
        ({"production_period": 168}, "2027-03-04", ["Thu 2027-03-04", "2 weeks", "week of 2027-03-15"]),
        ({"start_date": None, "production_period": 12}, 2, ["period 2", "1 period", "period 3"]),
    ],
)
def test_lateness_is_told_in_the_plants_own_periods(keys, due, cells):
    delivery = {"period": 3, "class": "phone", "count": 1}
    found = trader([{"name": "phone"}], deliveries=[delivery], orders=[order("a", 1, due=due, late_cost=1)], **keys)
    listing = broken_order_listing(*found)
    row = dict(zip(listing.headers, *listing.rows, strict=True))
    assert [row["Due"], row["Late by"], row["Last shipped"]] == cells


@pytest.mark.parametrize(
    ("item", "keys", "said", "arrives"),
    [
        ({"count": 2}, {}, "", []),
        ({"count": 2, "cost": 3}, {}, "The plan buys nothing.", []),
        ({"cost": 3}, {}, "Buy nothing now. The first purchase is in period 4 (Thu 2027-03-04): 2 × phone.", []),
        (
            {"cost": 3, "lead_time": 2},
            {"closed": [1]},
            "Buy now, in period 2 (Tue 2027-03-02), for 6.00: 2 × phone.",
            ["Thu 2027-03-04"],
        ),
    ],
)
def test_now_is_the_first_open_period(item, keys, said, arrives):
    found = trader([{"name": "phone", "holding_cost": 0.1, **item}], orders=[order("a", 2, earliest=4)], **keys)
    assert purchase_sentence(*found) == said
    assert [row[-1] for row in buy_now_listing(*found).rows] == arrives


def three_markets():
    """Of ten phones, each is sold as soon as it can be. The best markets fill up, and the broker takes the other 3."""
    markets = [
        {"name": "web", "demand": 2.5, "per": "week"},
        {"name": "shop", "demand": 3, "pays": 0.9},
        {"name": "broker", "pays": 0.5},
        {"name": "dump", "pays": 0.1},
    ]
    phones = {"name": "phone", "count": 10, "price": 100, "holding_cost": 0.1}
    return trader([phones], markets=markets, horizon=10, closed=["Sat", "Sun"])


def test_each_market_is_set_against_its_demand():
    listing = market_listing(*three_markets())
    assert [*listing.rows, listing.total] == [
        ["web", "4", "5", "2 of 2 weeks", "100.00", "400.00"],
        ["shop", "3", "3", "yes", "90.00", "270.00"],
        ["broker", "3", "no limit", "-", "50.00", "150.00"],
        ["dump", "0", "no limit", "-", "-", "0.00"],
        ["Total", "10", "", "", "", "820.00"],
    ]


def test_an_own_rule_has_its_row_beside_those_of_items():
    def bonus(model, instance):
        return 3 * model.sold["market", "phone", 1]

    instance, _ = trader([{"name": "phone", "count": 2, "price": 100}])
    listing = breakdown_listing(remanopt.solve(instance.extend(bonus), gap=0))
    assert listing.rows == [["Sales in markets", "200.00"], ["Salvage of returns", "1.00"], ["Own rules", "6.00"]]


def test_deliveries_fractions_and_what_comes_too_late(solve):
    """One unit a day earns its price. Only the first three days' yields are in stock by the fourth."""
    maker = {"name": "A", "count": 4, "price": 5, "rate": 0.125, "makes": {"part": 0.1}, "lead_time": 1}
    delivery = {"period": 2, "class": "part", "count": 2}
    out = solve({**DAYS, "classes": [maker], "items": [{"name": "part", "count": 0.7}], "deliveries": [delivery]}).out
    assert table(out, "Plan")[1][-1] == "0.4 × part"
    assert table(out, "Items") == [
        ["Item", "On hand", "Delivered", "Made", "Left"],
        ["part", "0.7", "2", "0.3", "3"],
        ["Made leaves out what would be in stock only after the horizon."],
    ]


def test_a_plant_of_steps_alone_still_gets_its_days(solve, folder):
    step = {"name": "Finish", "source": "bare", "price": 9, "rate": 0.25}
    out = solve({**DAYS, "classes": [step], "items": [{"name": "bare", "count": 8}]}, "-o a.xlsx -o a.html").out
    assert out.startswith("shop. There are no returns to plan. In steps, make 8 of Finish.\n")
    assert [row[2] for row in table(out, "What each station makes, by day")[1:]] == ["2"] * 4
    assert "days" in openpyxl.load_workbook(folder / "a.xlsx").sheetnames


def test_only_a_plant_without_steps_is_pointed_to_them(solve):
    plant = copy.deepcopy(SHOP)
    plant["stations"] = [{"name": name, "rates": {"Core": 0.125}} for name in "AB"] + plant["stations"][1:]
    out = solve(plant).out
    assert {row[1] for row in table(out, "What each station makes, by day")[1:]} == {"A", "B", "Line"}
    assert "side by side" not in out

    plain = {**DAYS, "classes": [{"name": "Core", "count": 8, "price": 9}], "stations": plant["stations"][:2]}
    assert "one class that makes an item and another whose source is that item" in solve(plain).out


def test_a_firm_order_may_be_why_nothing_is_not_enough():
    maker = {"name": "A", "count": 1, "rate": 1, "makes": {"phone": 1}}
    said = facts(*trader([{"name": "phone"}], classes=[maker], orders=[order("a", 1)]))
    assert said[0] == "Gain over salvaging everything: not allowed by the rules or the firm orders"


def test_a_policy_that_ignores_parts_is_not_called_forbidden():
    """Both returns can be made, but only once their parts have come."""
    user = {"name": "A", "count": 2, "price": 9, "rate": 1, "uses": {"part": 1}}
    instance, result = trader([{"name": "part", "cost": 1, "lead_time": 2}], classes=[user])
    assert result.quantities == {"A": 2}
    assert "not allowed" not in " ".join(facts(instance, result))


# Without a plan


def test_an_order_that_cannot_be_met_is_the_whole_answer(solve, folder):
    """There are screens for only two phones by Tuesday."""
    ran = solve(SHOP | {"orders": [order("School", 3, due=2)]}, "-o a.html -o a.xlsx -o a.csv")
    assert (ran.status, ran.out.splitlines()[0]) == (1, "shop. No plan meets every rule.")
    assert "School" in ran.out
    page = (folder / "a.html").read_text()
    assert re.findall(r"<h2>(.*?)</h2>", page) == ["These rules cannot hold together", "The inputs, as they were read"]
    assert page_table(page, "Orders")[1][-1] == "firm"
    assert openpyxl.load_workbook(folder / "a.xlsx").sheetnames == ["summary", "plan"]


def test_nothing_is_promised_where_no_plan_was_found():
    instance = remanopt.Instance(**SHOP | {"orders": [order("School", 3, due=2)]})
    result = replace(remanopt.solve(instance), status="no_solution", conflict=None)
    assert [*urgent_sentences(instance, result), decision(result)] == ["No plan was found."]
    assert [listing.rows for listing in urgent_listings(instance, result)] == [[], []]


# The report


def test_the_report_opens_as_the_terminal_does_and_lists_the_trade(solve, folder):
    solve(SHOP, "-o a.html")
    page = (folder / "a.html").read_text()
    assert re.findall(r"<p><b>(.*?)</b></p>", page)[:2] == [LATE_OR_SHORT, BUY_NOW]
    assert re.findall(r"<h2>(.*?)</h2>", page)[:2] == ["Orders that are late or short", "What to buy now"]
    assert page_table(page, "Each order") == [
        ["Order", "Due", "Units", "On time", "Late", "Short", "Not yet due", "Last shipped", "Revenue", "Cost"],
        ["Cheap", "Mon 2027-03-01", "1", "0", "-", "1", "-", "-", "0.00", "7.00"],
        ["School", "Tue 2027-03-02", "4", "2", "2", "-", "-", "Thu 2027-03-04", "600.00", "15.00"],
        ["Far", "period 9", "3", "0", "-", "-", "3", "-", "0.00", "-"],
    ]
    assert page_table(page, "Each purchase")[1:] == [
        ["Mon 2027-03-01", "screen", "3", "30.00", "Wed 2027-03-03"],
        ["Tue 2027-03-02", "screen", "3", "30.00", "Thu 2027-03-04"],
        ["Total", "", "", "60.00", ""],
    ]
    assert page_table(page, "Each shipment")[1:] == [
        ["Mon 2027-03-01", "School", "phone", "2", "-", "300.00", "-"],
        ["Wed 2027-03-03", "School", "phone", "1", "1 day", "150.00", "5.00"],
        ["Thu 2027-03-04", "School", "phone", "1", "2 days", "150.00", "10.00"],
    ]
    assert re.findall(r'aria-label="((?:Item stock|Sales|Value).*?)"', page) == ["Item stock: screen", "Sales: web"]
    assert "Never in stock at the end of a period: bare, phone." in page
    assert "lost to waiting" not in page


def test_the_report_lists_the_new_inputs(solve, folder):
    plant = copy.deepcopy(SHOP)
    plant["classes"][0]["lead_time"] = 1
    solve(plant, "-o a.html")
    inputs = (folder / "a.html").read_text().split("The inputs, as they were read")[1]

    def row(title, n):
        rows = page_table(inputs, title)
        return {header: cell for header, cell in zip(rows[0], rows[n], strict=True) if cell not in ("", "-")}

    assert row("Classes", 1).items() >= {"Each unit makes": "bare 1", "Lead time": "1 period"}.items()
    assert row("Classes", 2).items() >= {"Step from": "bare", "Each unit uses": "screen 1"}.items()
    assert list(row("Items", 2).values()) == ["screen", "2", "0.25", "10", "2 periods", "3"]
    assert list(row("Markets", 1).values()) == ["web", "all that have a price", "100%", "1", "in each period"]
    assert list(row("Orders", 1).values()) == ["School", "phone", "4", "150", "2", "5", "20"]


def bars(chart):
    """Each bar's left and right edge, in percent of the horizon, and its height in units."""
    top = float(chart.y_ticks[-1][1])
    found = re.findall(r"M([\d.]+) 100.0V([\d.]+)H([\d.]+)", chart.paths["regular"])
    return [(round(float(x1), -1), round(float(x2), -1), round(top * (1 - float(y) / 100))) for x1, y, x2 in found]


def test_the_charts_follow_each_markets_own_span():
    instance, result = three_markets()
    gallery = market_gallery(instance, result)
    web, shop, broker = gallery.first
    assert (web.subtitle, bars(web)) == ("sold 4 of 5", [(0, 50, 2), (70, 100, 2)])
    assert web.paths["capacity"] == "M0.0 16.7H50.0M70.0 16.7H100.0"  # 2.5, on an axis that ends at 3
    assert (shop.y_label, [units for _, _, units in bars(shop)]) == ("Sold so far", [3] * 10)
    assert (broker.subtitle, bars(broker), broker.paths["capacity"]) == ("sold 3, with no limit", [(0, 10, 3)], "")
    assert gallery.left_out == "dump"

    (stock,) = item_gallery(instance, result).first  # two phones wait for the second week
    assert bars(stock) == [(left, left + 10, 2) for left in range(0, 70, 10)]


def test_of_many_items_those_that_hold_least_are_folded():
    gallery = item_gallery(*trader([{"name": f"part {count}", "count": count} for count in range(1, 9)]))
    assert [chart.title for chart in gallery.others] == ["part 1", "part 2"]
    assert len(gallery.first) == 6


def test_only_a_class_that_earns_by_its_price_alone_has_a_curve():
    classes = [
        {"name": "Sold", "count": 2, "price": 9, "rate": 1},
        {"name": "Maker", "count": 2, "price": 1, "rate": 1, "makes": {"bare": 1}},
        {"name": "Step", "source": "bare", "price": 20, "rate": 1},
    ]
    first, others = value_charts(*trader([{"name": "bare"}], classes=classes))
    assert [chart.title for chart in first + others] == ["Sold"]


# Saved files


def test_a_workbook_has_the_new_records(solve, folder):
    solve(SHOP, "-o a.xlsx")
    book = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "a.xlsx")}
    mon, tue, wed, thu = (datetime.datetime(2027, 3, day) for day in range(1, 5))
    assert book["orders"] == [
        ("name", "shipped", "late", "short"),
        ("School", 4, 2, 0),
        ("Cheap", 0, 0, 1),
        ("Far", 0, 0, 3),
    ]
    assert book["sales"] == [
        ("period", "date", "market", "item", "units", "price", "revenue"),
        (3, wed, "web", "phone", 1, 100, 100),
        (4, thu, "web", "phone", 1, 100, 100),
    ]
    assert book["purchases"] == [
        ("period", "date", "item", "units", "cost", "arrives"),
        (1, mon, "screen", 3, 30, 3),
        (2, tue, "screen", 3, 30, 4),
    ]
    assert book["shipments"][-1] == (4, thu, "School", "phone", 1, 2, 150, 10)
    assert [row[-1] for row in book["item_stock"] if row[2] == "screen"] == [0, 0, 1, 2]
    assert sum(value for _, value in book["breakdown"][1:]) == 688.25


def test_a_workbook_without_items_has_no_new_sheet(solve, folder):
    solve({**DAYS, "classes": [{"name": "A", "count": 2, "price": 9, "rate": 1}]}, "-o a.xlsx")
    sheets = ["summary", "plan", "schedule", "breakdown", "deliveries", "days", "stock"]
    assert openpyxl.load_workbook(folder / "a.xlsx").sheetnames == sheets


def test_names_stay_text(solve, folder):
    names = {"screen": "<script>", "phone": "=1+1", "School": "[red]x\x1b[2J", "web": '"><i>', "Finish": "@SUM(A1)"}
    text = json.dumps(SHOP)
    for plain, odd in names.items():
        text = text.replace(f'"{plain}"', json.dumps(odd))
    out = solve(json.loads(text), "-o a.html -o a.xlsx -o a.csv").out
    assert "Cheap, [red]x" in out
    assert "3 × <script>" in out

    page = (folder / "a.html").read_text()
    assert 'aria-label="Item stock: &lt;script&gt;"' in page
    assert [odd for odd in ("<script", "<i>", "\x1b") if odd in page] == []
    assert "\x1b" not in out

    cells = [cell for sheet in openpyxl.load_workbook(folder / "a.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert "'@SUM(A1)" in (folder / "a.csv").read_text()
