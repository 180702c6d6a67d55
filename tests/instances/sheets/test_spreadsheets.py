"""Files as people really save them give the same instance as a clean one, or an error that names the cell."""

import datetime

import openpyxl
import pytest

import remanopt

SETTINGS = {"returns": 1000, "inspection_rate": 60, "deterioration_rate": 0.001, "production_period": 24}
SETTINGS |= {"operating_period": 8}
CLASSES = [
    {"name": "Café", "share": 0.25, "price": 1800, "rate": 2.5, "uses": {"labour": 1.5}},
    {"name": "B", "share": 0.75, "price": 950.5, "rate": 4, "unit_cost": 20, "uses": {"labour": 2}},
]
WANTED = remanopt.Instance(name="x", **SETTINGS, classes=CLASSES, resources=[{"name": "labour", "capacity": 900}])
CLEAN = "name,share,price,rate,unit_cost,uses.labour\nCafé,0.25,1800,2.5,,1.5\nB,0.75,950.5,4,20,2\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",").replace("uses,", "uses.")

pytestmark = pytest.mark.filterwarnings("ignore:x\\.")


def from_csv(folder, text, encoding="utf-8"):
    (folder / "x.csv").write_bytes(text.encode(encoding))
    return remanopt.load("x.csv", {**SETTINGS, "resources.labour.capacity": 900})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        EUROPEAN,
        "sep=;\n" + EUROPEAN.replace("1800", "1.800 €"),
        "Returns, week 12\n\n" + CLEAN.replace("\nB", "\n,,,,,\n\nB"),
        CLEAN.replace(
            "name,share,price,rate,unit_cost,uses.labour", "Name,SHARE,Price ($), Rate ,Unit Cost,Uses.Labour"
        ),
        CLEAN.replace("0.25", "25%").replace("1800", '"$1,800"'),
        CLEAN.replace("0.25", "1/4").replace("1800", '"1,800"'),
        CLEAN + "Total,1,,,,\n",
        CLEAN + ",1,2750.5,6.5,20,3.5\n",
    ],
)
def test_a_csv_as_people_save_it(folder, text, encoding):
    assert from_csv(folder, text, encoding) == WANTED


def test_full_width_digits(folder):
    assert from_csv(folder, CLEAN.replace("950.5", "９５０．５")) == WANTED


def test_an_extra_column_is_ignored_with_a_warning(folder):
    with pytest.warns(UserWarning, match="cell G1: the column 'supplier'"):
        assert from_csv(folder, CLEAN.replace("labour\n", "labour,supplier\n")) == WANTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("unit_cost", "unit_cots"), "cell E1.*did you mean 'unit_cost'"),
        (CLEAN.replace("uses.", "use."), "cell F1.*did you mean 'uses.labour'"),
        (CLEAN.replace("unit_cost", "Price"), "cell E1.*repeats the column"),
        (CLEAN.replace("price", "price (k$)"), "cell C2.*multiplier"),
        (CLEAN.replace("1800", "1,800"), "cell G2.*longer than the header"),
        (CLEAN.replace("1800", "ask Sales"), "cell C2.*not a number"),
        (CLEAN.replace("1800", "18%"), "cell C2.*percentage"),
        (CLEAN.replace(",4,", ",-4,"), "cell D3: classes.B.rate"),
        (CLEAN.replace("\nB,", "\n,"), "cell B3.*no name"),
        ('name,share,price,rate\nA,1,"1,800",2\n', "cell C2.*ambiguous"),
        ("name;share;price;rate\nA;1;1.800;2\n", "cell C2.*ambiguous"),
    ],
)
def test_a_csv_is_never_misread_silently(folder, text, message):
    with pytest.raises(remanopt.InstanceError, match=f"x.csv, {message}"):
        from_csv(folder, text)


def test_a_toml_file_names_a_csv_beside_it(folder):
    (folder / "in").mkdir()
    (folder / "in" / "grades.csv").write_text(CLEAN, encoding="utf-8")
    lines = [f"{key} = {value}" for key, value in SETTINGS.items()]
    lines += ['classes = "grades.csv"', "[[resources]]", 'name = "labour"', "capacity = 900"]
    (folder / "in" / "x.toml").write_text("\n".join(lines))
    assert remanopt.load("in/x.toml") == WANTED


def workbook(**cells):
    book = openpyxl.Workbook()
    book.active.title = "Settings "
    for row in [["Plant settings"], [], *SETTINGS.items()]:
        book.active.append(row)
    classes = book.create_sheet("CLASSES")
    classes.append(["Week 12"])
    classes.append(["Name", "Share", "Price", "Rate", "Unit cost", "uses.labour"])
    classes.append(["Café", "25%", "$1,800", 2.5, None, 1.5])
    classes.append(["B", 0.75, 950.5, "4", 20, 2])
    classes.append(["Total", "=SUM(B3:B4)"])
    for address, value in cells.items():
        classes[address] = value
    resources = book.create_sheet("resources")
    resources.append(["name", "capacity"])
    resources.append(["labour", 900])
    book.create_sheet("Read me").append(["Anything"])
    book.save("x.xlsx")
    return "x.xlsx"


@pytest.mark.usefixtures("folder")
def test_a_workbook_as_people_save_it():
    assert remanopt.load(workbook()) == WANTED


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(
    ("value", "message"),
    [("=900+50", "no saved value"), ("#DIV/0!", "holds the error"), (datetime.date(2020, 1, 3), "holds a date")],
)
def test_a_cell_that_cannot_be_read_is_named(value, message):
    with pytest.raises(remanopt.InstanceError, match=f"x.xlsx, sheet 'CLASSES', cell C4: .*{message}"):
        remanopt.load(workbook(C4=value))


def test_the_settings_columns_in_another_order(cli):
    cli("init x.xlsx")
    before, book = remanopt.load("x.xlsx"), openpyxl.load_workbook("x.xlsx")
    for key, _, meaning in book["settings"]:
        key.value, meaning.value = meaning.value, key.value
    book.save("x.xlsx")
    assert remanopt.load("x.xlsx") == before


def test_every_starter_gives_the_same_plan(cli):
    plans = []
    for ending in ("toml", "json", "xlsx", "csv"):
        command = cli(f"init plant.{ending} --json").json["next"].removeprefix("remanopt ")
        ran = cli(command, "--json")
        plans.append(([row["remanufacture"] for row in ran.json["classes"]], ran.err))
    assert plans == [([300, 300], "")] * 4  # 300 Good take 300 of 900 hours; the rest make 300 Worn at 2 each
