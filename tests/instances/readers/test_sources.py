"""Saying how an export is laid out. All exports are synthetic."""

import datetime
import json
import random
import tomllib
from collections import Counter

import jsonschema
import pytest
from assertions import pasted_flags
from books import BOOKS, FRAMES, Sheet, Styled, date_cell, frame, noted, write_book, write_csv

import remanopt
from remanopt.interface.files.schema import json_schema

pytestmark = pytest.mark.usefixtures("folder")

SETTINGS = {
    "time_unit": "hour",
    "production_period": 24,
    "operating_period": 8,
    "deterioration_rate": 0,
    "start_date": "2027-03-01",
    "horizon": 31,
}
CLASSES = [{"name": "Good", "price": 100, "rate": 4}, {"name": "Worn", "price": 80, "rate": 4}]
PLANT_TOML = """
time_unit = "hour"
production_period = 24
operating_period = 8
deterioration_rate = 0
start_date = 2027-03-01
horizon = 31
classes = [{ name = "Good", price = 100, rate = 4 }, { name = "Worn", price = 80, rate = 4 }]
"""
USUAL = ["Date", "Grade", "Quantity"]
MOVEMENTS = [
    ["Material", "Plant", "Mvt. Type", "Pstng Date", "Entry Date", "Qty in Un. of Entry", "EUn"],
    ["4711-A", "North", 101, "02.03.2027", "01.03.2027", "12,000", "PC"],
    ["4711-A", "North", 261, "never", "01.03.2027", "many", "KG"],
    ["4711-A", "South", 101, "03.03.2027", "01.03.2027", "99,000", "PC"],
    ["4711-B", "north", 101, "04.03.2027", "01.03.2027", "1.200,000", "EA"],
    ["4711-B", "North", 102, "05.03.2027", "01.03.2027", "200,000-", "PC"],
    ["CABLE", "North", 101, "05.03.2027", "01.03.2027", "0,500", "KG"],
]
LAYOUT = {
    "columns": {"date": "pstng date", "class": "Material", "count": "Qty in Un.of Entry"},
    "where": {"Mvt. Type": [101, "102"], "Plant": "North"},
    "names": {"4711-A": "Good", "4711-b": "worn"},
    "skip_others": True,
    "date_format": "DD.MM.YYYY",
    "decimal": ",",
}
PATHS = {
    "columns.date": "Pstng Date",
    "columns.class": "Material",
    "columns.count": "Qty in Un. of Entry",
    "where.Mvt. Type": "101, 102",
    "where.Plant": "North",
    "names.4711-A": "Good",
    "names.4711-B": "Worn",
    "skip_others": "yes",
    "date_format": "DD.MM.YYYY",
}
RECEIVED = [(2, "Good", 12), (4, "Worn", 1000)]


def plant(**keys):
    """The instance, and its warnings."""
    return noted(lambda: remanopt.Instance(**{**SETTINGS, "classes": CLASSES, **keys}))


def rows_of(instance):
    return [(own.period.day, own.class_name, own.count) for own in instance.deliveries]


def export(form, rows, **other_sheets):
    if form in FRAMES:
        return frame(form, rows)
    if form == "csv":
        return write_csv(rows)
    return write_book(form, settings=None, classes=None, resources=None, **other_sheets, Data=rows)


def from_csv(*rows, counts=(None, None), **source):
    classes = [own | {"count": count} for own, count in zip(CLASSES, counts, strict=True)]
    return plant(classes=classes, deliveries={"file": write_csv(rows), **source})


@pytest.mark.parametrize("form", [*BOOKS, "csv", *FRAMES])
def test_every_key_on_every_kind_of_file(form):
    file = export(form, MOVEMENTS, Cover=[["Synthetic"]])
    instance, warnings = plant(deliveries={"file": file, "sheet": "data", **LAYOUT})
    assert rows_of(instance) == RECEIVED
    assert warnings.partition(": ")[2] == "left out, since they are of no class under 'Material': 1 row ('CABLE')"


def test_a_source_in_json_meets_the_schema_and_starts_at_its_folder(cli, folder):
    (folder / "in").mkdir()
    write_csv(MOVEMENTS, "in/week9.csv")
    write_csv([["Grade", "Qty"], ["Good", 5]], "in/stock.csv")
    data = {**SETTINGS, "classes": CLASSES, "deliveries": {"file": "week9.csv", **LAYOUT}, "on_hand": "stock.csv"}
    jsonschema.validate(data, json_schema())
    (folder / "in" / "plant.json").write_text(json.dumps(data))
    assert noted(lambda: remanopt.load("in/plant.json"))[0].available == (17, 1000)

    write_csv(MOVEMENTS[:2], "week10.csv")
    ran = cli("solve in/plant.json --set deliveries.file=week10.csv --set deliveries.1.count=30 --json")
    assert [row["available"] for row in ran.json["classes"]] == [35, 0]
    assert "would be overwritten" in cli("solve in/plant.json -o in/stock.csv").err


def test_the_same_paths_as_flags(cli, folder):
    (folder / "plant.toml").write_text(PLANT_TOML)
    flags = [word for path, value in PATHS.items() for word in ("--set", f"deliveries.{path}={value}")]
    assert cli("convert plant.toml rows.json", *flags, "--set", f"deliveries={write_csv(MOVEMENTS)}").status == 0
    assert rows_of(remanopt.load("rows.json")) == RECEIVED


@pytest.mark.parametrize("form", BOOKS)
@pytest.mark.parametrize("own", [{"deliveries": MOVEMENTS}, {"MB51": MOVEMENTS}, {"deliveries": [USUAL]}])
def test_the_same_paths_in_a_workbooks_settings(form, own):
    """The export is its sheet of deliveries, another of its sheets, or a file beside it."""
    settings = [*SETTINGS.items(), *((f"deliveries.{path}", value) for path, value in PATHS.items())]
    if "MB51" in own:
        settings.append(["Deliveries.Sheet", "MB51"])
    elif own["deliveries"] == [USUAL]:
        settings.append(["deliveries.file", write_csv(MOVEMENTS)])
    classes = [list(CLASSES[0]), *(list(entry.values()) for entry in CLASSES)]
    stock = {"On hand": [["Class", "Quantity"], ["Worn", 7]]}
    path = write_book(form, settings=settings, classes=classes, resources=None, **own, **stock)
    instance, warnings = noted(lambda: remanopt.load(path))
    assert (rows_of(instance), [c.count for c in instance.classes]) == (RECEIVED, [0, 7])
    assert len(warnings.splitlines()) == 1


def test_a_sheet_of_stock_beside_counts_stays_ignored():
    instance, warnings = noted(lambda: remanopt.load(write_book("xlsx", on_hand=[["Class", "Qty"], ["Good", 1]])))
    assert (instance.available, "sheet 'on_hand': it is not one of" in warnings) == ((300, 500, 200), True)


def test_the_lines_to_paste_make_a_toml_file_work(cli, folder):
    """The sheet, two columns, the order of the date, the decimal mark and the names are all missing at once."""
    rows = [["Booked", "Article", "Menge", "ME"], ["02.03.2027", "[11] Good", "12,000", "ST"]]
    rows += [["03.03.2027", "[12] Worn", "7,000", "ST"], ["03.03.2027", "Cable", "9,000", "ST"]]
    export("xlsx", rows, Cover=[["Synthetic"]])
    (folder / "plant.toml").write_text(PLANT_TOML + 'deliveries = "x.xlsx"')
    error = cli("solve plant.toml").err
    assert error.count("among 'Booked', 'Article', 'Menge', 'ME'") == 1
    assert "',': 12,000 is 12" in error
    lines = error[error.index("  [deliveries]") :].replace("MARK", ",")
    assert tomllib.loads(lines)["deliveries"]["file"] == "x.xlsx"
    (folder / "plant.toml").write_text(PLANT_TOML + lines)
    assert rows_of(noted(lambda: remanopt.load("plant.toml"))[0]) == [(2, "Good", 12), (3, "Worn", 7)]


def test_python_gets_the_keyword_to_pass():
    with pytest.raises(remanopt.InstanceError) as refusal:
        from_csv(["Date", "Grade", "Pieces"], ["2027-03-02", "Good", 4])
    keyword = eval(f"dict({str(refusal.value).splitlines()[-1]})")
    assert rows_of(plant(**keyword)[0]) == [(2, "Good", 4)]


@pytest.mark.parametrize(
    ("header", "flags"),
    [
        (["Date", "Grade", 'Qty="in" un.of!', "Note"], []),
        (["Date", "Grade", "Quantity", "Note"], ["--set", "deliveries.columns.count=Quantiy"]),
        (["Date", "Grade", "Quantity", "Note"], ["--set", "deliveries.where.Notes=8"]),
    ],
)
def test_awkward_headers_survive_the_paste(cli, folder, header, flags):
    (folder / "plant.toml").write_text(PLANT_TOML)
    command = f"solve plant.toml --json --set deliveries={write_csv([header, ['2027-03-02', 'Good', 4, 8]])}"
    ran = cli(command, *flags, *pasted_flags(cli(command, *flags).err))
    assert ran.json["classes"][0]["available"] == 4


def test_names_that_cannot_be_guessed_are_placeholders(cli, folder):
    (folder / "plant.toml").write_text(PLANT_TOML)
    ran = cli("solve plant.toml --set", f"deliveries={write_csv([USUAL, ['2027-03-02', 'Grade C', 4]])}")
    assert pasted_flags(ran.err) == ["--set", "deliveries.names.Grade C=CLASS"]
    assert "your own words for those in capitals" in ran.err


@pytest.mark.parametrize(
    "table", [[["Material", "Class"], [4711, "Good"]], [[4711, "Good"]], [["Class", "Code"], ["Good", 4711]]]
)
def test_a_table_of_names(table):
    instance, _ = from_csv(USUAL, ["2027-03-02", "4711.0", 4], names=write_csv(table, "names.csv"))
    assert rows_of(instance) == [(2, "Good", 4)]


def test_a_class_from_two_columns_and_a_unit_in_each_row():
    rows = [["2027-03-02", "Otter", grade, f"S{n}"] for n, grade in enumerate("AABA")]
    columns, names = {"class": ["Model", "Grade"]}, {"Otter, A": "Good", "Otter, B": "Worn"}
    instance, warnings = from_csv(
        ["Date", "Model", "Grade", "Serial"], *rows, ["Total"], columns=columns, names=names, one_per_row=True
    )
    assert (rows_of(instance), len(warnings.splitlines())) == ([(2, "Good", 3), (2, "Worn", 1)], 1)


def test_where_sees_what_a_person_sees():
    """A plant that is merged over its rows, a code with leading zeros, and an empty cell."""
    code = Styled(7, "0000", "0007")
    rows = [["Plant", "Store", "Void", *USUAL], ["North", code, "X", date_cell(2), "Good", 1]]
    rows += [[None, code, None, None, "Good", 2], ["South", code, None, date_cell(3), "Good", 4]]
    file = export("xlsx", Sheet(rows, merged=[(1, 0, 2, 0), (1, 3, 2, 3)]))
    instance, _ = plant(deliveries={"file": file, "where": {"Plant": "North", "Store": "0007", "Void": ""}})
    assert rows_of(instance) == [(2, "Good", 2)]


def test_a_condition_that_no_row_meets_says_what_there_is():
    _, warnings = from_csv(
        [*USUAL, "Plant"], ["2027-03-02", "Good", 4, "North"], counts=(1, 1), where={"Plant": "Nord"}
    )
    assert "no row has 'Nord' under 'Plant', which has 'North'" in warnings


def netted_unit_by_unit(rows, on_hand):
    """Each unit is the day that it came on. None if some reversal finds no unit."""
    units = {name: [0] * count for name, count in on_hand.items()}
    for day, name, count in sorted(rows, key=lambda row: (row[0], row[2] < 0)):
        if len(units[name]) + count < 0:
            return None
        units[name] = units[name] + [day] * count if count >= 0 else units[name][:count]
    return Counter((day, name) for name, days in units.items() for day in days)


@pytest.mark.parametrize("seed", range(40))
def test_reversals_come_off_the_latest_units(seed):
    rng = random.Random(seed)
    on_hand = {"Good": rng.randint(0, 8), "Worn": rng.randint(0, 8)}
    rows = [(rng.randint(1, 5), rng.choice(list(on_hand)), rng.randint(-6, 9)) for _ in range(10)]
    lines = [USUAL, *([f"2027-03-0{day}", name, count] for day, name, count in rows), ["2027-02-27", "Good", -50]]
    expected = netted_unit_by_unit(rows, on_hand)
    if expected is None:
        with pytest.raises(remanopt.InstanceError, match=r"cell C\d+: the count -\d is negative, and takes back more"):
            from_csv(*lines, counts=on_hand.values())
        return
    instance, _ = from_csv(*lines, counts=on_hand.values())
    found = Counter({(0, c.name): c.count for c in instance.classes})
    for day, name, count in rows_of(instance):
        found[day, name] += count
    assert +found == expected


def test_with_shares_a_reversal_comes_off_the_returns():
    classes = [own | {"share": 0.5} for own in CLASSES]
    file = write_csv([["Date", "Qty"], ["2027-03-02", 4], ["2027-03-03", -6], ["2027-03-04", 8]])
    instance, _ = plant(classes=classes, returns=10, deliveries=file)
    assert (instance.returns, rows_of(instance)) == (8, [(4, None, 8)])


def test_one_export_serves_a_later_week():
    file = write_csv([USUAL, ["2027-03-02", "Good", 4], ["2027-03-03", "Good", -1], ["2027-03-09", "Worn", 5]])
    instance, warnings = plant(start_date="2027-03-08", deliveries=file)
    assert (instance.available, "2 rows with 3 units (Good 3)" in warnings) == ((0, 5), True)
    assert plant(start_date="2027-03-15", deliveries=file)[0].available == (0, 0)


@pytest.mark.parametrize("form", ["csv", "xlsx", "pandas"])
def test_a_stock_list_gives_each_class_its_count(form):
    rows = [
        ["Bin", "Article", "Unrestricted"],
        ["1", "Good", 5],
        ["2", "good", 7],
        ["3", "Box", 1],
        ["Total", None, 13],
    ]
    source = {"file": export(form, rows), "columns": {"class": "Article", "count": "Unrestricted"}, "skip_others": True}
    route = {"name": "Parts", "source": "Good", "price": 5, "rate": 9}
    classes = [remanopt.QualityClass(**own) for own in (*CLASSES, route)]
    instance, _ = plant(classes=classes, horizon=None, start_date=None, inspection_rate=60, on_hand=source)
    assert [c.count for c in instance.classes] == [12, 0, None]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"on_hand": "x.csv", "classes": [CLASSES[0] | {"count": 1}]}, "classes.Good.count: on_hand gives each class"),
        ({"on_hand": "x.csv"}, "cell C3: the stock of Good adds up to -5"),
        ({"on_hand": 5}, "on_hand: it should name a stock list"),
        ({"on_hand": "y.csv"}, "y.csv: no such file"),
        ({"deliveries": {"sheet": "Data"}}, "deliveries.file: this key is required"),
        ({"deliveries": {"period": 1, "count": 3}}, "double brackets"),
        ({"deliveries": {"file": "x.csv", "colums": {}}}, "deliveries.colums: unknown key; did you mean 'columns'"),
        ({"deliveries": {"file": "x.csv", "columns": {"counts": "Q"}}}, "columns.counts: unknown key; did you mean"),
        ({"deliveries": {"file": "x.csv", "columns": {"count": "Date", "date": "Date"}}}, "named for two keys"),
        ({"deliveries": {"file": "x.csv", "columns": {"count": "Quantity"}, "one_per_row": True}}, "contradict"),
        ({"deliveries": {"file": "x.csv", "where": "Plant"}}, "deliveries.where: 'Plant' should be a table"),
        ({"deliveries": {"file": "x.csv", "names": {"A": "Goood"}}}, "'Goood', for 'A', is no class; did you mean"),
        ({"deliveries": {"file": "x.csv", "date_format": "DD.MM."}}, "no format of a date with its year"),
        ({"deliveries": {"file": "x.csv", "decimal": ";"}}, "deliveries.decimal: ';' is no decimal mark"),
        ({"deliveries": {"file": "x.csv", "decimal": ","}}, "cell C2: '4.0' is no number with the decimal mark ','"),
    ],
)
def test_a_wrong_source_names_its_key_and_the_cure(keys, message):
    write_csv([USUAL, ["2027-03-02", "Good", "4.0"], ["2027-03-02", "Good", -9]])
    with pytest.raises(remanopt.InstanceError, match=message):
        plant(**keys)


def test_ignored_columns_share_a_warning_and_rivals_come_first():
    header = ["Doc", "User", "Model", *USUAL]
    rows = [[1, "x", "Otter", "2027-03-02", "Good", 4], [2, "y", "Heron", "2027-03-02", "Good", 4]]
    rival, ignored = from_csv(header, *rows)[1].splitlines()
    assert "the rows of class 'Good' differ under 'Model' ('Otter', 'Heron')" in rival
    assert ignored == "x.csv: the columns 'Doc', 'User' are ignored"
    assert from_csv(header, *rows, columns={"class": "Grade"})[1] == ""


def test_another_column_that_contradicts_a_count_gets_a_warning():
    instance, warnings = from_csv([*USUAL, "Amount"], ["2027-03-02", "Good", "40,500", "1.440,50"])
    assert rows_of(instance) == [(2, "Good", 40_500)]
    assert "'40,500' is read as 40500, though '1.440,50' (cell D2) has the decimal mark ','" in warnings


def test_a_remark_between_tabs_may_open_a_quote(folder):
    rows = ["Date\tRemark\tGrade\tQty", '2027-03-02\t"never worked\tGood\t4', '2027-03-03\t6.1" screen\t"Worn"\t5']
    (folder / "returns.txt").write_text("\n".join(rows))
    assert rows_of(plant(deliveries="returns.txt")[0]) == [(2, "Good", 4), (3, "Worn", 5)]


def test_totals_above_their_rows_for_one_class_and_under_any_word():
    rows = [[None, None, 30], ["2027-03-02", "Good", 5], ["2027-03-03", "Good", 15], [None, "Good", 20]]
    instance, _ = from_csv(USUAL, *rows, ["2027-03-03", "Worn", 10], ["Result", None, 30])
    assert instance.available == (20, 10)


def test_a_title_with_a_known_word_is_not_the_header():
    with pytest.raises(remanopt.InstanceError, match="among 'Booked', 'Art', 'Menge'"):
        from_csv(["Name", "Receipts"], ["Booked", "Art", "Menge"], ["2027-03-03", "Good", 5])


def test_a_frame_without_rows_has_no_deliveries():
    classes = [own | {"count": 1} for own in CLASSES]
    assert plant(classes=classes, deliveries=frame("pandas", [["any"]]))[0].deliveries == ()


def test_a_printed_list_that_is_called_xls(folder):
    """Bars between the cells, rules between the parts, stars for totals, and UTF-16."""
    lines = ["-" * 30, "| |Booked    |Text|Menge|", "|" + "-" * 28 + "|", "| |15.03.2027|Good|   4 |"]
    lines += ["|*|          |Good|   4 |", "| |16.03.2027|Worn|   5 |", "|**|         |    |   9 |"]
    (folder / "list.xls").write_text("\n".join(lines), encoding="utf-16")
    instance, _ = plant(
        deliveries={"file": "list.xls", "columns": {"date": "Booked", "class": "Text", "count": "Menge"}}
    )
    assert rows_of(instance) == [(15, "Good", 4), (16, "Worn", 5)]


@pytest.mark.slow
@pytest.mark.parametrize("form", [*BOOKS, "csv", "polars"])
def test_far_below_the_first_rows_the_needed_columns_are_still_read(form):
    """There lie the only row that shows the order of the dates, a repeated header, and a box among the pieces."""
    header = ["Doc", "Date", "Note", "Type", "Grade", "Text", "Quantity", "EUn"]
    rows = [[str(n), "04/03/2027", "a<c>", str(101 + n % 2), "Good", None, str(n % 7), "PC"] for n in range(1100)]
    last = [
        ["x", "13/03/2027", "b", "102", "Good", "b", "1", "PC"],
        ["y", "05/03/2027", "b", "101", "Worn", "b", "2", "BOX"],
    ]
    file = export(form, [header, *rows, header, *last])
    instance, warnings = plant(deliveries={"file": file, "where": {"Type": 101}})
    assert instance.available == (sum(n % 7 for n in range(0, 1100, 2)), 2)
    assert {own.period for own in instance.deliveries} == {datetime.date(2027, 3, 4), datetime.date(2027, 3, 5)}
    assert "different units (PC, BOX)" in warnings


def test_the_report_says_what_was_read_kept_and_left_out(cli, folder):
    rows = [*MOVEMENTS, ["4711-A", "North", 101, "26.02.2027", "", "3,000", "PC"]]
    data = {**SETTINGS, "classes": CLASSES, "deliveries": {"file": str(folder / write_csv(rows, "a&b.csv")), **LAYOUT}}
    (folder / "plant.json").write_text(json.dumps(data))
    assert cli("solve plant.json -o report.html").status == 0
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert "Deliveries come from a&amp;b.csv: date from" in report
    assert "7 rows read, 2 kept. Left out: 2 by where, 1 of no class, 1 before the start, 1 that reverse" in report
