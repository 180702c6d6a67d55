"""A standing file: prices and orders from exports, and a start that moves. All exports are synthetic."""

import datetime
import json
import math
from pathlib import Path

import openpyxl
import pytest
import tomli_w
from assertions import pasted_flags
from books import BOOKS, FRAMES, date_cell, frame, noted, write_book, write_csv

import remanopt
from remanopt import InstanceError

pytestmark = pytest.mark.usefixtures("folder")

SETTINGS = {"time_unit": "hour", "production_period": 24, "operating_period": 8, "deterioration_rate": 0}
SETTINGS |= {"start_date": "2027-03-01", "horizon": 14}
CLASSES = [
    {"name": "Used", "count": 20, "rate": 2, "makes": {"Kite, fine": 0.5, "fair": 0.5}},
    {"name": "Heron", "count": 5, "rate": 1},
]
NAMES = {"K-A": "Kite, fine", "K-B": "fair"}
PLANT = SETTINGS | {
    "classes": CLASSES,
    "items": [{"name": "Kite, fine"}, {"name": "fair"}],
    "prices": {"file": "list.csv", "columns": {"class": "Part", "price": "List price"}, "names": NAMES},
    "orders": {
        "file": "open.csv",
        "columns": {"name": "No", "item": "Part", "count": "Open", "price": "Net", "due": "Promised"},
        "names": NAMES,
        "each": {"penalty": 20},
    },
}
LIST = [["Part", "List price", "Scrap"], ["K-A", 1210.5, 30], ["K-B", 150, -4], ["Heron", 99.9, 12]]
PRICES = {"Used": None, "Heron": 99.9, "Kite, fine": 1210.5, "fair": 150}
OPEN = [
    ["No", "Part", "Open", "Net", "Promised"],
    ["SO-1", "K-A", 3, 1205.5, "2027-03-05"],
    ["SO-1", "K-B", 4, 140, "2027-03-13"],
    ["SO-2", "K-B", 2, 145, "2027-03-09"],
]
ORDERS = [
    ("SO-1/1", "Kite, fine", 3, 1205.5, datetime.date(2027, 3, 5), 20),
    ("SO-1/2", "fair", 4, 140, datetime.date(2027, 3, 13), 20),
    ("SO-2", "fair", 2, 145, datetime.date(2027, 3, 9), 20),
]


def write(prices=LIST, orders=OPEN, **keys):
    """An export is rows, or its own text."""
    for name, export in (("list.csv", prices), ("open.csv", orders)):
        if isinstance(export, str | bytes):
            Path(name).write_bytes(export if isinstance(export, bytes) else export.encode())
        else:
            write_csv(export, name)
    Path("plant.toml").write_text(tomli_w.dumps(PLANT | keys), encoding="utf-8")


def load(changes=None, **files):
    write(**files)
    return noted(lambda: remanopt.load("plant.toml", changes))


def prices_of(instance):
    return {own.name: own.price for own in (*instance.classes, *instance.items)}


def orders_of(instance):
    return [(o.name, *o.item, o.count, o.price, o.due, o.penalty) for o in instance.orders]


def test_both_exports_are_read_without_a_warning():
    instance, warnings = load()
    assert (prices_of(instance), orders_of(instance), warnings) == (PRICES, ORDERS, "")
    assert instance.items[1].salvage_value == 0


def test_the_plan_earns_what_the_exports_say():
    # The market pays more than any order, but by less than its penalty. So it gets what the orders leave.
    by_hand = 5 * 99.9 + 3 * 1205.5 + 7 * 1210.5 + 4 * 140 + 2 * 145 + 4 * 150
    assert remanopt.solve(load()[0], gap=0).profit == pytest.approx(by_hand)


@pytest.mark.parametrize("form", [*BOOKS, *FRAMES])
def test_from_workbooks_and_data_frames(form):
    def export(rows, name):
        if form in FRAMES:
            return frame(form, rows)
        return Path(write_book(form, settings=None, classes=None, resources=None, Data=rows)).rename(f"{name}.{form}")

    sources = {key: PLANT[key] | {"file": export(rows, key)} for key, rows in (("prices", LIST), ("orders", OPEN))}
    instance = remanopt.Instance(**PLANT | sources)
    assert (prices_of(instance), orders_of(instance)) == (PRICES, ORDERS)


GERMAN_LIST = "Preisliste März\r\n\r\nPart;List price\r\nK-A;1.210,50 €\r\nk-b ;150,00 €\r\nHeron;99,90 €\r\n"
GERMAN_OPEN = (
    "Offene Aufträge\r\nNo;Part;Open;Net;Promised\r\nSO-1;K-A;3,000;1.205,50;05.03.2027\r\n"
    "SO-1;K-B;4,000;140,00;13.03.2027\r\n\r\nSO-2;K-B;2,000;145,00;09.03.2027\r\nSumme;;9,000;;\r\n"
)
AMERICAN_LIST = 'Part\tList Price\nPhones\t\nK-A\t"$1,210.50"\nK-B\t$150.00\nHeron\t$99.90\nHeron\t$99.90\n'
AMERICAN_OPEN = (
    'No\tPart\tOpen\tNet\tPromised\nSO-1\tK-A\t3\t"$1,205.50"\t3/5/2027 5:00 PM\n'
    "SO-1\tK-B\t4\t$140.00\t3/13/2027 5:00 PM\nSO-2\tK-B\t2\t$145.00\t3/9/2027 9:00 AM\n"
)


@pytest.mark.parametrize("charset", ["utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("texts", [(GERMAN_LIST, GERMAN_OPEN), (AMERICAN_LIST, AMERICAN_OPEN)], ids=["de", "us"])
def test_as_people_save_them(texts, charset):
    instance, _ = load(prices=texts[0].encode(charset), orders=texts[1].encode(charset))
    assert (prices_of(instance), orders_of(instance)) == (PRICES, ORDERS)


def test_a_description_may_take_two_lines():
    prices = 'Part,Description,List price\n1,"Kite\nfair",1210.5\n'
    assert load({"prices.names.1": "fair", "classes.Heron.price": 5}, prices=prices)[0].items[1].price == 1210.5


def test_one_table_of_names_serves_both():
    write_csv([["H-5", "Heron"], *NAMES.items()], "parts.csv")
    instance, _ = load({"prices.names": "parts.csv", "orders.names": "parts.csv"}, prices=[*LIST[:3], ["H-5", 99.9, 0]])
    assert (prices_of(instance), orders_of(instance)) == (PRICES, ORDERS)


def test_our_own_headers_need_no_settings():
    prices = [["class", "price", "salvage_value"], ["Heron", 9, 2]]
    orders = [["order", "item", "qty", "price", "due", "earliest", "late cost"], ["A", "fair", 2, 5, 9, 3, 0.5]]
    write(prices, orders)
    keys = PLANT | {"start_date": None, "prices": "list.csv", "orders": Path("open.csv")}
    instance = remanopt.Instance(**keys)
    assert (instance.classes[1].price, instance.classes[1].salvage_value) == (9, 2)
    assert instance.orders == (
        remanopt.Order(name="A", item="fair", count=2, price=5, due=9, earliest=3, late_cost=0.5),
    )


def test_a_workbook_holds_both_exports_once_its_settings_say_so():
    sheets = {
        "classes": [["name", "count", "rate", "makes.fair"], ["Used", 20, 2, 1]],
        "resources": None,
        "items": [["name"], ["fair"]],
        "prices": [["Part", "price"], ["fair", 150]],
        "orders": [["No", "item", "count", "due"], ["SO-1", "fair", 2, date_cell(9)], ["SO-1", "fair", 0]],
    }
    said = [["prices.columns.class", "Part"], ["orders.columns.name", "No"], ["Orders.each.Late cost", 3]]
    instance = remanopt.load(write_book("xlsx", settings=[*said, *SETTINGS.items()], **sheets))
    assert instance.items[0].price == 150
    assert [(o.name, o.count, o.late_cost) for o in instance.orders] == [("SO-1/1", 2, 3)]


def test_a_stored_workbook_keeps_its_own_title_and_sheets_of_prices():
    settings = [["Prices", "as of March"], ["Orders. See the next tab", "later"], *SETTINGS.items()]
    classes = [["name", "count", "rate", "price"], ["Heron", 5, 1, 80]]
    own = {title: [["class", "price"], ["Heron", 1]] for title in ("Prices", "prices (old)")}
    book = write_book("xlsx", settings=settings, classes=classes, resources=None, **own)
    instance, warnings = noted(lambda: remanopt.load(book))
    assert instance.classes[0].price == 80
    assert "add the setting prices.sheet" in warnings


# Prices


def test_a_salvage_value_is_read_only_if_it_is_named():
    instance, _ = load({"prices.columns.salvage_value": "Scrap"})
    assert [own.salvage_value for own in (*instance.classes, *instance.items)] == [None, 12, 30, -4]


def test_an_items_default_is_no_salvage_value_of_its_own():
    write()
    write_csv([["class", "count"], ["fair", 3]], "stock.csv")
    items = [remanopt.Item(name="Kite, fine"), remanopt.Item(name="fair")]
    prices = PLANT["prices"] | {"columns": PLANT["prices"]["columns"] | {"salvage_value": "Scrap"}}
    instance = remanopt.Instance(**PLANT | {"items": items, "prices": prices, "on_hand": "stock.csv"})
    assert [item.salvage_value for item in instance.items] == [30, -4]


@pytest.mark.parametrize("row", [None, ["Heron", None], ["Heron", "on request"], ["Heron", "-"]])
def test_what_the_list_lacks_keeps_its_own_price_or_is_an_error(row):
    prices = LIST[:3] + [row] * bool(row)
    assert prices_of(load({"classes.Heron.price": 70}, prices=prices)[0]) == PRICES | {"Heron": 70}
    with pytest.raises(InstanceError, match=r"classes\.Heron\.price: this key is required; .* list\.csv has no price"):
        load(prices=prices)


def test_a_fresh_price_overrules_only_those_from_before_the_start():
    price_from = {"2027-02-01": 500, "2027-03-03": 170, "2027-03-08": 160, "2027-03-20": 90}
    changes = {"items.fair.price_from": price_from, "start_date": "2027-03-08"}
    assert load(changes)[0].items[1].price_from == {"2027-03-08": 160, "2027-03-20": 90}
    assert load(changes, prices=[*LIST[:2], LIST[3]])[0].items[1].price_from == price_from


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("Per", [1, 100, 1], "though 'Per' says fair 100"),
        ("pro", [1, 1, 10], "though 'pro' says Heron 10"),
        ("Discount %", [0, 15, None], "though 'Discount %' says fair 15"),
        ("UOM", ["EA", "BOX", "EA"], "the column 'UOM' has different units"),
        ("Currency", ["EUR", "USD", "EUR"], "the column 'Currency' has different currencies"),
    ],
)
def test_a_column_that_changes_what_a_price_means_gets_a_warning(header, cells, words):
    prices = [[*row, cell] for row, cell in zip(LIST, [header, *cells], strict=True)]
    assert words in load(prices=prices)[1]
    assert load({"prices.ignore": header}, prices=prices)[1] == ""


def test_a_price_for_a_class_that_makes_items_gets_a_warning():
    assert "cell B5: Used makes items, and earns this price on top" in load(prices=[*LIST, ["Used", 40, 0]])[1]


def test_a_price_of_zero_gets_a_warning():
    assert "cell B4: a price of 0 is read as it stands, for Heron" in load(prices=[*LIST[:3], ["Heron", 0, 0]])[1]


@pytest.mark.parametrize(
    ("other", "offered"), [("Cost", "List price"), ("Net price", "HEADER"), ("Regular price", "HEADER")]
)
def test_a_price_is_offered_only_if_no_other_header_says_so(cli, other, offered):
    write([["Part", "List price", other], *LIST[1:]])
    ran = cli("solve plant.toml --set prices.columns.price=")
    assert pasted_flags(ran.err) == ["--set", f"prices.columns.price={offered}"]


def test_two_prices_are_told_apart_by_a_choice_among_what_differs(cli):
    prices = [["Part", "List price", "List"], *([part, price, "Retail"] for part, price, _ in LIST[1:])]
    write([*prices, ["K-B", 120, "Trade"]])
    error = cli("solve plant.toml").err
    assert "list.csv, cell B5: fair has the price 120 here, and 150 in row 3" in error
    assert "'List' ('Retail', 'Trade')" in error
    assert 'where = { List = "VALUE" }' in error
    assert prices_of(remanopt.load("plant.toml", {"prices.where.List": "Retail"})) == PRICES


# Orders


def test_closed_and_negative_lines_are_left_out_whatever_they_hold():
    closed = [["SO-2", "GONE", 0, "n/a", "00.00.0000"], ["SO-3", "K-A", -2, -50, None], ["SO-4", "K-A", None, 9, None]]
    closed.append(["SO-5", "K-A", "-", 9, None])
    instance, warnings = load(orders=[OPEN[0], closed[0], *OPEN[1:], *closed[1:]])
    assert [order.name for order in instance.orders] == ["SO-1/1", "SO-1/2", "SO-2/2"]
    assert "cell C6: left out, since their quantity under 'Open' is negative: 1 row with 2 units" in warnings


def test_a_line_of_no_item_may_have_a_fraction():
    orders = [*OPEN, ["SO-3", "Labour", 1.5, 60, "2027-03-05"]]
    assert orders_of(load({"orders.skip_others": True}, orders=orders)[0]) == ORDERS


@pytest.mark.parametrize("never", ["9999-12-31", "00.00.0000"])
def test_a_day_that_never_comes_is_no_date(never):
    instance, warnings = load(orders=[*OPEN, ["SO-3", "K-A", 1, 9, never]])
    assert (instance.orders[3].due, "no date under 'Promised': 1 row" in warnings) == (None, True)


def test_a_row_of_data_with_known_words_is_not_the_header():
    orders = [["Document Type", "Type", "No.", "Quantity"], ["Order", "Item", 5001, 3], ["Order", "Item", 5001, 4]]
    with pytest.raises(InstanceError, match="no column 'item' among 'Document Type', 'Type'"):
        load({"orders": "open.csv"}, orders=orders)


def test_a_price_that_grows_with_the_count_may_be_a_total():
    orders = [*OPEN[:3], ["SO-2", "K-B", 2, 70, "2027-03-09"]]
    assert "'Net' is read as the price of one unit, but for fair it grows with the count" in load(orders=orders)[1]


def test_a_second_date_gets_a_warning_until_one_is_named():
    orders = [["Item", "Qty", "Due date", "Ship date"], ["fair", 2, "2027-04-05", "2027-03-05"]]
    changes = {"orders.columns": None, "orders.names": None}
    assert "those under 'Ship date' differ" in load(changes, orders=orders)[1]
    assert load(changes | {"orders.columns": {"due": "Ship date"}}, orders=orders)[1] == ""


def test_no_paste_drops_the_orders_in_another_currency(cli):
    write(orders=[[*row, cell] for row, cell in zip(OPEN, ["Currency", "EUR", "EUR", "SEK"], strict=True)])
    error = cli("solve plant.toml").err
    assert "'EUR': 2 rows\n  'SEK': 1 row" in error
    assert 'where = { Currency = "VALUE" }' in error


def test_a_line_never_takes_the_name_of_another_order():
    instance, _ = load(orders=[*OPEN, ["SO-1/1", "K-A", 1, 9, "2027-03-05"]])
    assert [order.name for order in instance.orders] == ["SO-1/2", "SO-1/3", "SO-2", "SO-1/1"]


def test_an_order_whose_number_and_date_stand_on_its_first_line(cli):
    write(orders=[*OPEN[:2], [None, "K-B", 4, 140, None], OPEN[3]])
    flags = pasted_flags(cli("convert plant.toml read.json --set orders.skip_others=false").err)
    assert cli("convert plant.toml read.json", *flags).status == 0
    assert orders_of(remanopt.load("read.json"))[1] == ("SO-1/2", "fair", 4, 140, datetime.date(2027, 3, 5), 20)


def test_each_fills_what_a_row_leaves_empty():
    orders = [*OPEN[:3], ["SO-2", "K-B", 2, None, None]]
    assert "due on the last day, since they have no date under 'Promised': 1 row" in load(orders=orders)[1]
    instance, warnings = load({"orders.each.price": 7, "orders.each.due": "2027-03-02"}, orders=orders)
    assert (orders_of(instance), warnings) == ([*ORDERS[:2], ("SO-2", "fair", 2, 7, datetime.date(2027, 3, 2), 20)], "")


@pytest.mark.parametrize(("key", "header"), [("name", "No"), ("price", "Net"), ("due", "Promised")])
def test_a_column_that_was_not_named_is_never_guessed(key, header):
    instance, warnings = load({f"orders.columns.{key}": None})
    assert getattr(instance.orders[0], key) == ("row 2" if key == "name" else None)
    assert f"if one of {header!r} has it, add --set orders.columns.{key}=HEADER" in warnings


def test_a_status_and_a_second_quantity_get_warnings():
    more = [["Status", "Shipped"], ["open", 1], ["cancelled", 0], ["open", 0]]
    orders = [[*row, *cells] for row, cells in zip([["No", "Part", "Qty", *OPEN[0][3:]], *OPEN[1:]], more, strict=True)]
    _, warnings = load({"orders.columns.count": "Qty"}, orders=orders)
    assert "differ under 'Status' (units of 'open': 5, 'cancelled': 4)" in warnings
    assert "but 'Shipped' gives" in warnings


def test_set_changes_one_order_of_the_export():
    assert orders_of(load({"orders.SO-1/2.count": 9})[0])[1][:3] == ("SO-1/2", "fair", 9)


def test_a_listed_order_may_be_called_as_a_setting_is():
    instance, _ = load({"orders": [{"name": "each", "item": "fair", "count": 1}]})
    assert instance.replace({"orders.each.penalty": 3}).orders[0].penalty == 3


def test_an_export_with_no_open_line_gives_no_orders():
    assert load(orders=OPEN[:1])[0].orders == ()


@pytest.mark.parametrize(
    ("files", "flags", "words"),
    [
        ({"prices": [*LIST, ["K-C", 5]]}, [], "list.csv, cell A5: the row has the unknown class 'K-C'; give its class"),
        ({"prices": [*LIST[:3], ["Heron", -9]]}, [], "list.csv, cell B4: the price -9 is negative; correct it"),
        ({"prices": [*LIST, ["Heron", 9, 12]]}, [], "cell B5: Heron has the price 9 here, and 99.9 in row 4; remove"),
        ({"prices": [["Part", "Worth"], ["K-A", 1]]}, [], "list.csv: there is no column 'List price' among"),
        ({}, ["items.fair.price=3"], "items.fair.price: the price list gives it too (list.csv, cell B3); remove one"),
        ({}, ["prices=[1]"], "prices: it should name a price list"),
        ({}, ["prices.each.price=1"], "prices.each: unknown key"),
        ({"orders": [*OPEN, ["X", "Heron", 1, 1, 3]]}, [], "open.csv, cell B5: the row has the unknown item 'Heron'"),
        ({"orders": [*OPEN, ["X", "K-A", 1, -1, 3]]}, [], "open.csv, cell D5: the price -1 is negative; correct it"),
        ({"orders": [*OPEN, ["X", "K-A", 1.5, 1, 3]]}, [], "open.csv, cell C5: 1.5 is not a whole number"),
        ({"orders": [*OPEN, ["X", "K-A", 1, 1, "soon"]]}, [], "open.csv, cell E5: 'soon' is not a date"),
        ({"orders": [*OPEN, ["X", "K-A", 1, 1, 46456]]}, [], "open.csv, cell E5: orders.X.due: period 46456 is more"),
        ({"orders": [OPEN[0], ["X", "K-A", 1, 1, "03/04/2027"]]}, [], "open.csv, cell E2: '03/04/2027' is ambiguous"),
        ({"orders": [row[:4] for row in OPEN]}, [], "open.csv: there is no column 'Promised' among"),
        ({}, ["orders.columns.class=Part"], "orders.columns.class: unknown key"),
        ({}, ["orders.each.penalti=1"], "did you mean 'penalty'?"),
        ({}, ["orders.each.penalty=-1"], "orders.each: penalty: "),
        ({"items": []}, ["prices="], "plant.toml: orders: an order is for an item, and there is none"),
    ],
)
def test_bad_input_exits_2_with_the_place_and_the_cure(cli, files, flags, words):
    write(**files)
    ran = cli("solve plant.toml", *(word for flag in flags for word in ("--set", flag)))
    assert ran.status == 2
    assert words in ran.err


def test_names_from_an_export_stay_text_in_every_output(cli):
    names = ["=1+1", "<b>x</b>", "[red]y"]
    write(orders=[OPEN[0], *([name, "K-A", 50, 1, "2027-03-05"] for name in names)])
    ran = cli("solve plant.toml -o plan.html -o plan.xlsx -o plan.json")
    assert all(name in ran.out for name in names)
    assert "&lt;b&gt;x&lt;/b&gt;" in (page := Path("plan.html").read_text(encoding="utf-8"))
    assert "<b>x" not in page
    cells = [cell for sheet in openpyxl.load_workbook("plan.xlsx") for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert [order["name"] for order in json.loads(Path("plan.json").read_text(encoding="utf-8"))["orders"]] == names


# Next Monday


def test_an_export_whose_dates_have_all_passed_may_be_last_weeks():
    write_csv([["date", "class", "count"], ["2027-03-12", "Used", 4]], "receipts.csv")
    changes = {"deliveries": "receipts.csv"}
    assert "last week's" not in load(changes | {"start_date": "2027-03-12"})[1]
    stale = [line for line in load(changes | {"start_date": "2027-03-15"})[1].splitlines() if "last week's" in line]
    assert sorted(line.partition(":")[0] for line in stale) == ["open.csv", "receipts.csv"]


def test_an_overdue_order_says_why_it_is_not_shipped():
    result = remanopt.solve(load({"start_date": "2027-03-08"})[0])
    assert [line.partition(":")[0] for line in result.warnings if "give it a late_cost" in line] == ["order SO-1/1"]


def test_past_closed_days_and_exceptions_are_passed_over():
    past = {
        "closed": ["2027-03-02", "2027-03-04..2027-03-05"],
        "operating_in": {"2027-03-03": 4},
        "resources": [{"name": "crew", "capacity": 9, "per": "period", "capacity_in": {"2027-03-03": 1}}],
    }
    later = {"start_date": "2027-03-08", "orders": None, "classes.Heron.uses.crew": 1}
    result = remanopt.solve(load(later, **past)[0], gap=0)
    assert result.warnings == ()
    assert result.profit == pytest.approx(5 * 99.9 + 10 * 1210.5 + 10 * 150)


def test_past_dates_may_come_to_share_a_period():
    """Periods of two weeks that start a week later pair the weeks anew."""
    fair = {"name": "fair", "count": 1, "price_from": {"2027-03-08": 200, "2027-03-15": 100}}
    keys = SETTINGS | {"time_unit": "day", "production_period": 14, "horizon": 1, "deterioration_rate": 0.01}
    keys |= {"classes": [{"name": "None", "count": 0, "price": 1, "rate": 1}], "items": [fair]}
    keys |= {"operating_in": {"2027-03-08": 4, "2027-03-15": 5}, "start_date": "2027-03-22"}
    assert remanopt.solve(remanopt.Instance(**keys)).profit == pytest.approx(100 * math.exp(-0.01 * (14 + 8)))
