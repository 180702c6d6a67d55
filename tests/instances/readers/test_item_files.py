"""Items, markets and orders in sheets, frames, exports and overrides; and sheets that merely have those titles."""

import datetime
import json

import openpyxl
import pytest
from books import BOOKS, CLASSES, FRAMES, SETTINGS, Styled, date_cell, frame, noted, with_cell, write_book, write_csv
from samples import HOSTILE, ROOT

import remanopt
from remanopt import InstanceError

pytestmark = pytest.mark.usefixtures("folder")

CALENDAR = {"time_unit": "hour", "production_period": 24, "operating_period": 8, "deterioration_rate": 0.001}
CALENDAR |= {"start_date": "2027-03-01", "horizon": 14}
DATA = CALENDAR | {
    "name": "x",
    "classes": [
        {"name": "A", "count": 9, "rate": 2, "uses": {"labour": 1}, "makes": {"fine": 0.6, "half": 0.3}},
        {"name": "Finish", "source": "half", "rate": 1, "uses": {"screen": 2}, "makes": {"fair": 1}, "lead_time": 1},
    ],
    "resources": [{"name": "labour", "capacity": 900}],
    "items": [
        {"name": "fine", "count": 0, "price": 400, "price_from": {"2027-03-08": 350, -3: 420}},
        {"name": "fair", "price": 250, "deterioration_rate": "2% per week"},
        {"name": "half"},
        {"name": "screen", "count": 4, "cost": 30, "lead_time": 2, "buy_limit": 10},
    ],
    "markets": [
        {"name": "web", "item": ["fine", "fair"], "pays": 0.85, "demand": 5, "per": "week", "demand_in": {8: 0}},
        {"name": "broker", "pays": 0.5},
    ],
    "orders": [
        {"name": "SO-1", "item": "fine", "count": 2, "price": 380, "due": "2027-03-10", "late_cost": 0},
        {"name": "4711", "item": ["fine", "fair"], "count": 3, "earliest": "2027-03-02", "due": "2027-03-12"},
    ],
}
SHOP = remanopt.Instance(**DATA)
SHEETS = {
    "classes": [
        ["Class", "Count", "Source", "Rate", "uses.labour", "Uses Screen", "Makes Fine", "makes.half", "makes.fair"],
        ["A", 9, None, 2, 1, None, 0.6, 0.3, None],
        ["Finish", None, "Half", 1, None, 2, None, None, 1],
    ],
    "items": [
        ["Item", "On hand", "Price (EUR)", "Price from 2027-03-08 (EUR)", "price_from.-3", "Deterioration rate"],
        ["fine", 0, 400, 350, 420, None],
        ["fair", None, 250, None, None, "2% per week"],
        ["half", None, None, None, None, None],
        ["screen", 4, None, None, None, None],
    ],
    "markets": [
        ["Market", "Items", "Pays", "Demand per week", "Per", "demand_in.8"],
        ["web", "Fine, fair", "85%", 5, "Week", 0],
        ["broker", None, "50%", None, None, None],
    ],
    "orders": [
        ["Order no.", "Item", "Qty", "Price", "Earliest", "Due date", "Late cost (EUR/day)"],
        ["SO-1", "fine", 2, 380, None, "10 Mar 2027", 0],
        ["4711", "fine; fair", 3, None, "2027-03-02", "2027-03-12", None],
    ],
}


def with_columns(rows, *columns):
    return [[*row, *cells] for row, *cells in zip(rows, *columns, strict=True)]


SHEETS["classes"] = with_columns(SHEETS["classes"], ["Lead time (days)", None, 1])
SHEETS["items"] = with_columns(
    SHEETS["items"], *([title, None, None, None, n] for title, n in (("Cost", 30), ("Lead time", 2), ("Buy limit", 10)))
)


def from_book(form="xlsx", overrides=None, **sheets):
    """The instance, and the warnings."""
    path = write_book(form, **{"settings": list(map(list, CALENDAR.items()))} | SHEETS | sheets)
    return noted(lambda: remanopt.load(path, overrides))


def counts(entries):
    return {entry.name: entry.count for entry in entries}


# Sheets and frames


@pytest.mark.parametrize("form", BOOKS)
def test_a_workbook_in_plain_words(form):
    orders = with_cell(with_cell(SHEETS["orders"], 1, 5, date_cell(10)), 2, 0, 4711)
    markets = with_cell(SHEETS["markets"], 1, 2, Styled(0.85, "0%", "85%"))
    assert from_book(form, orders=orders, markets=markets) == (SHOP, "")


@pytest.mark.parametrize("form", FRAMES)
def test_frames(form):
    frames = {section: frame(form, rows) for section, rows in SHEETS.items()}
    assert noted(lambda: remanopt.Instance(**DATA | frames)) == (SHOP, "")


@pytest.mark.parametrize("form", FRAMES)
def test_a_frame_may_hold_lists_and_dates(form):
    rows = [["name", "item", "count", "due"], ["O", ["fine", "fair"], 1, datetime.date(2027, 3, 9)]]
    (order,) = remanopt.Instance(**DATA | {"orders": frame(form, rows)}).orders
    assert (order.item, order.due) == (("fine", "fair"), datetime.date(2027, 3, 9))


def test_a_csv_of_classes_beside_a_document_or_overrides(folder):
    write_csv(SHEETS["classes"])
    (folder / "x.json").write_text(json.dumps(DATA | {"classes": "x.csv"}))
    assert noted(lambda: remanopt.load("x.json")) == (SHOP, "")
    write_csv([["name", "count", "rate", "Makes Fine"], ["A", 9, 2, 0.5]])
    assert remanopt.load("x.csv", CALENDAR | {"items.fine.name": "fine"}).classes[0].makes == {"fine": 0.5}


def test_totals_are_left_out_but_orders_that_add_up_are_not():
    orders = [["name", "item", "count", "price"], *([f"O{n}", "fine", own, 9] for n, own in enumerate([5, 5, 10]))]
    items = [*SHEETS["items"], ["Total", 4, 650]]
    instance, warnings = from_book(orders=[*orders, ["All", None, 20]], items=items)
    assert counts(instance.orders) == {"O0": 5, "O1": 5, "O2": 10}
    assert instance.items == SHOP.items
    assert warnings.count("is taken for totals") == len(warnings.splitlines()) == 2


@pytest.mark.parametrize(
    ("sheet", "row", "column", "value", "message"),
    [
        ("orders", 2, 1, "fine; fiar", r"'orders', cell B3: orders.4711.item: unknown item 'fiar'.*'fair'\?"),
        ("orders", 1, 5, "03/04/2027", "'orders', cell F2: "),
        ("orders", 1, 5, 46456, "'orders', cell F2: orders.SO-1.due: .* if it is a date, format the cell as one"),
        ("orders", 1, 2, 2.5, "'orders', cell C2: orders.SO-1.count: 2.5 is not a whole number"),
        ("orders", 0, 3, "Price (USD)", "'orders', cell D1: price is given in 'USD', but price is given in 'EUR'"),
        ("orders", 0, 6, "Late cost (EUR/week)", "'orders', cell G1: .* convert it to periods"),
        ("markets", 0, 3, "Demnd", r"'markets', cell D1: unknown column 'Demnd'; did you mean 'demand'\?"),
        ("markets", 1, 4, None, "'markets', cell D1: .* one total for web; write week in a column 'per'"),
        ("markets", 1, 4, "month", "'markets', cell D1: .* web is counted per month"),
        ("markets", 1, 2, 85, "'markets', cell C2: markets.web.pays: .* write 85% as"),
        ("items", 0, 7, "Lead time (weeks)", "'items', cell H1: .* convert it to periods"),
        ("classes", 0, 8, "make.fair", r"'classes', cell I1: unknown column 'make.fair'; did you mean 'makes.fair'\?"),
        ("classes", 0, 8, "Makes", "'classes', cell I1: makes takes a column for each name"),
        ("classes", 2, 2, "hlaf", r"'classes', cell C3: classes.Finish.source: unknown class or item 'hlaf'.*'half'"),
    ],
)
def test_an_error_names_the_sheet_and_the_cell(sheet, row, column, value, message):
    with pytest.raises(InstanceError, match=f"^x.xlsx, sheet {message}"):
        from_book(**{sheet: with_cell(SHEETS[sheet], row, column, value)})


def test_two_sheets_of_orders_are_refused():
    with pytest.raises(InstanceError, match="there are two sheets for orders"):
        from_book(**{"Orders (old)": SHEETS["orders"]})


# Whose sheets they are

OWN_ITEMS = [["Item", "Price", "Count"], ["labour", 20, 1], ["Dell", 300, 5], ["Good", 400, 2]]
OWN_ORDERS = [["Order", "Item", "Count", "Due"], ["SO-1", "Dell", 2, 3]]
OWN_SHEETS = {
    "that refer to each other": {"Items": OWN_ITEMS, "Orders": OWN_ORDERS, "Markets": [["Name"], ["web"]]},
    "with titles near ours": {"Item": OWN_ITEMS, "Order": OWN_ORDERS, "Price list": OWN_ITEMS},
    "twice, or in thousands": {"Items": OWN_ITEMS, "Items (kEUR)": OWN_ITEMS},
    "of any shape": {"Items": [["Name", "Name"], [1, 2]], "Orders": [["to do"]]},
}
OWN_COLUMNS = [
    *(["Makes", "Dell", "HP", "Dell"], ["Makes.1", "Dell", "HP", "HP"], ["Makes Dell", 1, 0, 0]),
    *(["Makes 2026", 3, 4, 5], ["Lead time", 3, 4, 5], ["Lead time (weeks)", 1, "soon", 2], ["Lead times", 3, 4, 5]),
    *(["Cost", 3, 4, 5], ["Item", "Dell", "Dell", "Dell"], ["Due", 3, 4, 5], ["Demand", 3, 4, 5], ["Pays", 1, 1, 1]),
    *(["Source", "Dell", "Dell", None], ["makes.model", 1, 2, 3]),
]


@pytest.mark.parametrize("horizon", [{}, {"horizon": 5}])
@pytest.mark.parametrize("sheets", OWN_SHEETS)
def test_a_workbook_with_sheets_and_columns_of_its_own_opens_without_them(sheets, horizon):
    settings = list(map(list, (SETTINGS | horizon).items()))
    plain = remanopt.load(write_book("xlsx", settings=settings))
    resources = [["name", "capacity", "Cost", "Demand", "Lead time"], ["labour", 900, 20, 4, 2]]
    classes = with_columns(CLASSES, *OWN_COLUMNS)
    path = write_book("xlsx", settings=settings, classes=classes, resources=resources, **OWN_SHEETS[sheets])
    instance, warnings = noted(lambda: remanopt.load(path))
    assert instance == plain
    assert warnings.count("is ignored") == len(OWN_SHEETS[sheets]) + len(OWN_COLUMNS) + 3


def test_a_csv_with_columns_of_its_own_opens_without_them():
    settings = SETTINGS | {"horizon": 5, "resources.labour.capacity": 900}
    plain = remanopt.load(write_csv(CLASSES), settings)
    instance, warnings = noted(lambda: remanopt.load(write_csv(with_columns(CLASSES, *OWN_COLUMNS)), settings))
    assert instance == plain
    assert "the column 'Lead time' is not a key, and is ignored, since the instance has no items" in warnings


def test_suppliers_beside_classes_that_await_their_returns_are_no_items():
    classes = [["name", "price", "rate", "Source"], ["A", 9, 1, "Dell"]]
    deliveries = [["period", "class", "count"], [2, "A", 5]]
    instance, _ = from_book(classes=classes, Items=OWN_ITEMS, items=None, deliveries=deliveries, resources=None)
    assert (instance.items, instance.available) == ((), (5,))


def test_a_lone_sheet_called_items_holds_the_classes():
    path = write_book("xlsx", settings=None, classes=None, resources=None, Items=CLASSES)
    assert remanopt.load(path, SETTINGS | {"resources.labour.capacity": 900}).available == (300, 500, 200)


PRICED = [["name", "count", "price", "rate"], ["A", 9, 100, 2]]


@pytest.mark.parametrize(
    ("classes", "overrides"),
    [
        (with_columns(PRICED, ["Makes.Fine", 1]), {}),
        ([["name", "count", "rate", "Makes Fine"], ["A", 9, 2, 1]], {}),
        (with_columns(PRICED, ["makes.fine", None]), {}),
        (with_columns(PRICED, ["Uses screen (pcs)", 1]), {}),
        ([["name", "source", "price", "rate"], ["Fit", "screen", 100, 2]], {}),
        (PRICED, {"orders.SO-1.count": 2}),
        (PRICED, {"classes.A.makes.fine": 1}),
    ],
)
def test_any_word_of_an_item_makes_the_sheets_ours(classes, overrides):
    instance, _ = from_book(overrides=overrides, classes=classes)
    assert (instance.items, instance.markets, instance.orders) == (SHOP.items, SHOP.markets, SHOP.orders)


def test_a_planner_who_meant_them_is_told_what_they_need():
    _, warnings = from_book(classes=PRICED)
    assert "'items': it is not one of" in warnings
    assert "to be read as items, it needs a column makes.ITEM among the classes" in warnings
    _, warnings = from_book(markets=None, Market=SHEETS["markets"])
    assert "to be read as markets, it needs the title 'markets'" in warnings
    with pytest.raises(InstanceError, match=r"unknown item 'fien'.*did you mean 'fine'"):
        from_book(classes=with_columns(PRICED, ["makes.fien", 1]))
    with pytest.raises(InstanceError, match="sheet 'items': no header row has a column 'name'"):
        from_book(items=with_cell(SHEETS["items"], 0, 0, "Product"))


# Writing


def hostile():
    names = [*filter(str.isprintable, HOSTILE), "a", "b", "a; b", "a;", "v1.2", "007", '["a"]', "#1", "fine (new)"]
    return DATA | {
        "classes": [{"name": "A", "count": 9, "rate": 2, "makes": dict.fromkeys(names, 0.05)}],
        "items": [{"name": name, "price": 9} for name in names],
        "markets": [{"name": name, "item": [name]} for name in names],
        "orders": [
            {"name": name, "item": [name, other], "count": 0, "due": 0, "penalty": 0}
            for name, other in zip(names, [*names[1:], "a"], strict=True)
        ],
    }


UNTOUCHED = DATA | {"classes": [{"name": "A", "count": 9, "price": 100, "rate": 2}]}


@pytest.mark.parametrize("ending", ["toml", "json", "xlsx"])
@pytest.mark.parametrize("data", [DATA, hostile(), UNTOUCHED], ids=["shop", "hostile", "untouched"])
def test_convert_keeps_everything(cli, folder, data, ending):
    (folder / "in.json").write_text(json.dumps(data))
    assert cli(f"convert in.json out.{ending}").status == 0
    assert noted(lambda: remanopt.load(f"out.{ending}")) == (remanopt.Instance(**data), "")


def test_convert_writes_as_a_person_would(cli, folder):
    (folder / "in.json").write_text(json.dumps(DATA))
    assert cli("convert in.json out.xlsx").status == cli("convert out.xlsx out.toml").status == 0
    header, _, second = openpyxl.load_workbook("out.xlsx")["orders"].values
    row = dict(zip(header, second, strict=True))
    assert (row["item"], row["due"]) == ("fine; fair", datetime.datetime(2027, 3, 12))
    text = (folder / "out.toml").read_text()
    assert "due = 2027-03-10" in text
    assert '"2% per week"' in text


def test_a_workbook_without_items_has_no_place_for_them(cli):
    assert cli("init x.xlsx").status == 0
    book = openpyxl.load_workbook("x.xlsx")
    assert book.sheetnames == ["settings", "classes", "resources", "stations", "deliveries"]
    assert "lead_time" not in next(book["classes"].values)


def test_the_schema_takes_the_new_keys():
    import jsonschema

    schema = json.loads((ROOT / "docs" / "instance.schema.json").read_text(encoding="utf-8"))
    validator = jsonschema.Draft202012Validator(schema)
    assert validator.is_valid(json.loads(json.dumps(DATA)))
    assert not validator.is_valid(json.loads(json.dumps(DATA | {"orders": [{"name": "O", "count": 1}]})))


# Deliveries and stock

SHARES = [{"name": "A", "share": 0.5, "rate": 2, "makes": {"fine": 1}, "uses": {"half": 1}}]
SHARES += [{"name": "B", "share": 0.5, "rate": 2, "price": 9}]
UNCOUNTED = [{key: value for key, value in c.items() if key != "count"} for c in DATA["classes"]]


def with_export(key, rows, settings=None, **keys):
    return noted(lambda: remanopt.Instance(**DATA | keys | {key: {"file": write_csv(rows), **(settings or {})}}))[0]


def delivered(instance):
    return [(own.class_name, own.count) for own in instance.deliveries]


@pytest.mark.parametrize("header", ["class", "Item"])
def test_deliveries_name_items(header):
    rows = [["date", header, "count"], ["2027-03-02", "A", 5], ["2027-03-03", "Screen", 7]]
    instance = with_export("deliveries", rows)
    assert (delivered(instance), instance.available) == ([("A", 5), ("screen", 7)], (14, 0))
    assert from_book(deliveries=rows)[0] == instance
    assert remanopt.Instance(**DATA, deliveries=frame("polars", rows)) == instance


@pytest.mark.parametrize("settings", [{}, {"columns": {"count": "count"}}, {"skip_others": True}])
@pytest.mark.parametrize("header", ["class", "Part no."])
def test_item_deliveries_are_not_divided_by_shares(header, settings):
    rows = [["date", header, "count"], ["2027-03-02", None, 6], ["2027-03-03", "Half", 7]]
    instance = with_export("deliveries", rows, settings, classes=SHARES)
    assert (delivered(instance), instance.available) == ([(None, 6), ("half", 7)], (3, 3))


def test_with_shares_a_misspelt_item_is_not_taken_for_returns():
    with pytest.raises(InstanceError, match="for an item, did you mean 'half'"):
        with_export("deliveries", [["date", "class", "count"], ["2027-03-03", "hlaf", 7]], classes=SHARES)


def test_a_reversal_comes_off_an_items_count():
    rows = [["date", "class", "count"], ["2027-03-02", "screen", 2], ["2027-03-03", "screen", -5]]
    instance = with_export("deliveries", rows)
    assert (delivered(instance), counts(instance.items)["screen"]) == ([], 1)


def test_an_item_whose_deliveries_are_all_past_has_run_out():
    rows = [["date", "class", "count"], ["2027-02-02", "half", 2], ["2027-03-02", None, 6]]
    assert counts(with_export("deliveries", rows, classes=SHARES).items)["half"] == 0


def test_a_stock_list_counts_items_and_leaves_the_others_their_own():
    instance = with_export("on_hand", [["class", "count"], ["A", 3], ["fair", 2], ["Fair", 4]], classes=UNCOUNTED)
    assert instance.available == (3, 0)
    assert counts(instance.items) == {"fine": 0, "fair": 6, "half": 0, "screen": 4}


def test_a_list_of_items_alone_leaves_the_classes_as_they_are():
    rows = [["Item", "Qty"], ["fair", 2]]
    assert with_export("on_hand", rows).available == (9, 0)
    assert counts(from_book(on_hand=rows)[0].items)["fair"] == 2
    # Nothing else supplies the half that A uses.
    instance = with_export("on_hand", rows, classes=SHARES, returns=4)
    assert (instance.available, counts(instance.items)["half"]) == ((2, 2), 0)


@pytest.mark.parametrize(("name", "place"), [("screen", "items.screen.count"), ("A", "classes.A.count")])
def test_a_count_in_both_places_is_refused(name, place):
    with pytest.raises(InstanceError, match=f"{place}: on_hand gives .* remove one of the two"):
        with_export("on_hand", [["class", "count"], [name, 3]])


# Overrides


def test_set_reaches_every_new_key(cli, folder):
    (folder / "in.json").write_text(json.dumps(DATA))
    changes = [
        *("items.fine.price=410", "items.fine.price_from.2027-03-08=", "items.fair.price_from.2027-03-09=200"),
        *("markets.web.demand=7", "markets.broker.item=fair,fine", "orders.4711.due=2027-03-10"),
        *("orders.SO-1.late_cost=", "classes.A.makes.fine=", "classes.A.makes.1.5=0.1", "items.1.5.price=9"),
        *("orders.7.item=1.5", "orders.7.count=1", "markets.web2.name=web2"),
    ]
    assert cli("convert in.json out.json", *(f"--set={change}" for change in changes)).status == 0
    changed = remanopt.load("out.json")
    fine, fair, *_, new = changed.items
    assert (fine.price, fine.price_from, fair.price_from) == (410, {"-3": 420}, {"2027-03-09": 200})
    assert (new.name, new.price, changed.classes[0].makes) == ("1.5", 9, {"half": 0.3, "1.5": 0.1})
    assert [(m.item, m.demand) for m in changed.markets] == [
        (("fine", "fair"), 7),
        (("fair", "fine"), None),
        (None, None),
    ]
    first, second, third = changed.orders
    assert (first.late_cost, second.due, third.item) == (None, datetime.date(2027, 3, 10), ("1.5",))


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("items.fien.price", r"unknown item 'fien'; did you mean 'fine'\?; to add it, set items.fien.name=fien too"),
        ("markets.wbe.demand", "unknown market 'wbe'; did you mean 'web'"),
        ("markets.wbe.item", "unknown market 'wbe'; did you mean 'web'"),
        ("orders.SO-2.due", "unknown order 'SO-2'"),
        ("classes.A.makes.fien", "unknown item 'fien'"),
    ],
)
def test_a_misspelt_name_adds_nothing(key, message):
    with pytest.raises(InstanceError, match=message):
        SHOP.replace({key: 1})


@pytest.mark.parametrize(
    ("key", "message"), [("markets.web.item", "only a numeric key"), ("items.fien.price", r"did you mean 'fine'\?$")]
)
def test_a_sweep_varies_only_numbers_that_are_there(key, message):
    with pytest.raises(InstanceError, match=message):
        remanopt.sweep(SHOP, {key: [1, 2]})


@pytest.mark.parametrize("key", ["items.fine.price", "orders.O.count", "classes.Good.makes.fine"])
def test_scenarios_refuse_these_keys(cli, key):
    write_csv([["name", key], ["low", 1], ["high", 2]])
    ran = cli("hedge", write_book("xlsx"), "--scenarios", "x.csv")
    assert ran.status == 2
    assert f"{key}: this key needs a horizon, which a scenario cannot have" in " ".join(ran.err.split())
