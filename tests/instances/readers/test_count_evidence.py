"""What the errors and warnings for an export of counts offer. All exports are synthetic."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from assertions import pasted_flags
from books import BOOKS, noted, write_book, write_csv
from samples import ROOT

import remanopt

EXPORTS = ROOT / "tests" / "data" / "specimens" / "count-exports"
COMMANDS = {
    "deliveries": "convert plant.toml read.json --set deliveries={}",
    "on_hand": "convert plant.toml read.json --set on_hand={}",
    "made": "roll shop.toml --json --to 2027-03-08 --plan plan.json --made {}",
    "lot": "bid shop.toml {} --json",
}


class Tries:
    """A user who runs one command again and again, each time with more flags."""

    def __init__(self, cli, key, file):
        if "\n" in file:
            Path("x.csv").write_text(file, encoding="utf-8")
            file = "x.csv"
        if key == "made":
            cli("solve shop.toml -o plan.json")
        self.cli, self.key, self.command = cli, key, COMMANDS[key].format(file)
        self.flags, self.errors = [], ""
        self.add()

    def add(self, *flags):
        self.flags += flags
        self.ran = self.cli(self.command, *self.flags)
        return self

    def set(self, *settings):
        return self.add(*(word for setting in settings for word in ("--set", f"{self.key}.{setting}")))

    def paste(self, *choices):
        """Until it is read. Each word in capitals takes the next choice, which must be listed."""
        left = list(choices)
        for _ in range(4):
            if self.ran.status != 2:
                break
            self.errors += self.ran.err
            flags = pasted_flags(self.ran.err)
            for n, flag in enumerate(flags):
                if flag.endswith(("=HEADER", "=CLASS", "=MARK", "=FORMAT")):
                    choice = left.pop(0)
                    assert choice in self.ran.err
                    is_setting = choice == "one_per_row"
                    flags[n] = f"{self.key}.{choice}=true" if is_setting else f"{flag.rpartition('=')[0]}={choice}"
            self.add(*flags)
        assert (self.ran.status, left) == (0, []), self.ran.err
        return self

    def warning(self, words):
        (line,) = [line for line in self.ran.err.splitlines() if words in line]
        return line

    def follow(self, words, value="", which=0):
        """Add a flag from the warning that has these words."""
        flag = re.findall(r"""--set (?:"[^"]*"|'[^']*'|[^\s,;]+)""", self.warning(words))[which]
        return self.add(*shlex.split(flag.replace("VALUE", value)))

    @property
    def units(self):
        if self.key in ("deliveries", "on_hand"):
            return remanopt.load("read.json").available
        return tuple(row["made" if self.key == "made" else "in_lot"] for row in self.ran.json["classes"])


@pytest.fixture
def tries(cli, folder):
    shutil.copytree(EXPORTS, folder, dirs_exist_ok=True)
    return lambda key, file: Tries(cli, key, file)


@pytest.mark.parametrize(
    ("key", "file", "choices", "listed", "units"),
    [
        ("deliveries", "id-as-count.csv", ["one_per_row"], "'category_id': Otter 45, Heron 70", (3, 2)),
        ("deliveries", "asset-list.csv", ["one_per_row"], "one_per_row=true: Otter 3, Heron 2", (3, 2)),
        ("deliveries", "one-fraction.csv", ["Done"], "'Done': Otter 72, Heron 30", (72, 30)),
        ("on_hand", "stock-balance.csv", ["Balance Qty"], "'Opening Qty': Otter 50, Heron 9", (27, 33)),
        ("made", "made-running-total.csv", ["Finished Goods"], "'Total Production': Otter 38", (16, 0)),
        ("on_hand", "grouped-stock.csv", ["Inventoried Quantity"], "Quantity': Otter 27, Heron 33", (27, 33)),
        ("deliveries", "near-names.csv", [], "skip_others=true", (12, 30)),
        ("lot", "seller-grades.csv", ["Condition", "Otter", "Heron"], "'NEW': 11, 'USED_GOOD': 6", (11, 6)),
        ("deliveries", "lines-under-parent.csv", ["Operations/Quantity"], "fill_down=Effective Date", (30, 41)),
        ("on_hand", "picture-rows.csv", ["Variant Inventory Qty"], "assume_zero=true", (10, 9)),
        ("lot", "no-header.csv", ["Column B"], "no_header=true", (4, 4)),
    ],
)
def test_a_specimen_is_read_by_pasting_and_choosing(tries, key, file, choices, listed, units):
    tried = tries(key, file).paste(*choices)
    assert (tried.units, listed in tried.errors) == (units, True)


@pytest.mark.parametrize(
    ("text", "choices", "units"),
    [
        ("Menge;Artikel\n4;Otter\n5;Heron", [], (4, 5)),
        ("Artikel;Bestand;Menge offen\nOtter;4;9", ["Bestand"], (4, 0)),
        ("Model,Battery cycle count\nOtter,312\nHeron,87", ["one_per_row"], (1, 1)),
        ("Product,Min Qty,Left\nOtter,5,27\nHeron,5,33", ["Left"], (27, 33)),
        ("Class,Qty,Qty\nOtter,4,8", ["Qty #2"], (8, 0)),
        ("Name,Product,Qty\nAcme,Otter,4\nBolt,Heron,5", [], (4, 5)),
        ("Sent as,Found as,Qty\nOtter,Heron,8\nOtter,Otter,3", ["Found as"], (3, 8)),
        ("Class,Qty\nOtter 64GB,4\nHeron,5", ["Otter"], (4, 5)),
        ("Otter,SN1\nHeron,SN2\nOtter,SN3", [], (2, 1)),
        ("Otter;4\n", ["Column B"], (4, 0)),
        ('Class,Qty\nOtter,"1,000"\nHeron,250', ["."], (1000, 250)),
        ("Class;Qty\nOtter;1.000\nHeron;2.000", [","], (1000, 2000)),
        ("Class,Qty\nOtter,4\nOter,5\nHeron,30\nCable,9", ["Otter"], (9, 30)),
        ("Class,On hand\nOtter,27\nOtter,not stocked\nHeron,33", [], (27, 33)),
        ("Title,Colour,Qty\nOtter,Black,4\n,White,4\n,Red,6\nHeron,Black,9\n,,23", [], (14, 9)),
        ("Title,Colour,Qty\nOtter,,\n,White,4\n,Red,6\nHeron,,\n,Black,9\nTotal,,19", [], (10, 9)),
        ("Product,Bin,Qty\nOtter,,27\n,East,20\n,West,7\nHeron,,33\n,East,30\n,West,3", [], (27, 33)),
    ],
)
def test_other_stock_lists_of_those_kinds(tries, text, choices, units):
    assert tries("on_hand", text).paste(*choices).units == units


def test_a_name_is_not_offered_where_another_could_be_that_class(tries):
    error = tries("on_hand", "Class,Qty\n[1] Otter,4\n[2] Heron,5\n[3] Otter case,500").ran.err
    assert [flag.rpartition("=")[2] for flag in pasted_flags(error)[1::2]] == ["Heron", "CLASS", "CLASS"]
    assert "'[1] Otter': 4, '[3] Otter case': 500" in error


def test_another_model_is_no_slip_of_spelling(tries):
    tried = tries("on_hand", "Class,Qty\nOtter,4\nOtter2,5")
    assert pasted_flags(tried.ran.err) == ["--set", "on_hand.skip_others=true"]


def test_the_horizon_does_not_settle_day_and_month(tries):
    """Read with the month first, last month's export would start within the horizon."""
    tried = tries("deliveries", "Date,Class,Qty\n03/02/2027,Otter,4\n04/02/2027,Heron,5")
    assert "'DD/MM/YYYY': 3 Feb 2027 to 4 Feb 2027\n  'MM/DD/YYYY': 2 Mar 2027 to 2 Apr 2027" in tried.ran.err
    assert "last week's export" in tried.paste("DD/MM/YYYY").ran.err


def test_an_unfinished_order_is_not_offered_the_date_above(tries):
    tried = tries("made", "Order,Class,Qty,Date,Status\n1,Otter,8,2027-03-02,done\n2,Heron,9,,open")
    assert "add these flags" not in tried.ran.err
    assert "leave such rows out with made.where" in tried.ran.err
    assert tried.set("where.Status=done").units == (8, 0)


def test_two_columns_that_name_every_class_together(tries, cli, folder):
    error = cli("solve join.toml").err
    lines = error[error.index("  [on_hand]") :]
    assert tomllib.loads(lines)["on_hand"]["columns"] == {"class": ["Model", "Grade"]}
    (folder / "join.toml").write_text(
        (EXPORTS / "join.toml").read_text().replace('on_hand = "serials.csv"', "") + lines
    )
    assert remanopt.load("join.toml").available == (1, 1, 1)


def test_one_of_two_like_sheets_is_not_guessed(tries):
    rows = [["Class", "Qty"], ["Otter", 4]]
    book = write_book("xlsx", settings=None, classes=None, resources=None, January=rows, February=[*rows, ["Heron", 5]])
    assert pasted_flags(tries("on_hand", str(book)).ran.err) == ["--set", "on_hand.sheet=SHEET"]


@pytest.mark.parametrize(
    ("file", "choices", "rival"),
    [("made-part-done.csv", ["end date"], "quantity completed"), ("made-part-done-plain.csv", [], "Qty Produced")],
)
def test_a_second_quantity_is_warned_of_until_it_is_named(tries, file, choices, rival):
    tried = tries("made", file).paste(*choices).set(f"columns.count={rival.split()[0]}")
    assert f"Otter 34, Heron 34, but '{rival}' gives Otter 14, Heron 16" in tried.warning(rival)
    assert (tried.follow(rival).units, "the count is read from" in tried.ran.err) == ((14, 16), False)


def test_a_second_quantity_in_an_unknown_language(tries):
    tried = tries("on_hand", "Producto;Cantidad;Hecha\nOtter;10;10\nHeron;12;7").paste()
    assert "'Hecha' gives Otter 10, Heron 7" in tried.warning("Hecha")
    assert (tried.follow("Hecha", which=1).units, "warning" in tried.ran.err) == ((10, 12), False)


@pytest.mark.parametrize(
    ("key", "file", "column", "listed", "value", "units"),
    [
        ("deliveries", "two-movements.csv", "Movement type", "'101': 65, '321': 65", "101", (40, 25)),
        (
            "deliveries",
            "issues-as-reversals.csv",
            "Entry Type",
            "'Purchase': 62, 'Consumption': -5",
            "Purchase",
            (32, 30),
        ),
        ("made", "made-by-operation.csv", "Operation", "'Strip': 8, 'Repair': 8, 'Test': 8", "Test", (8, 0)),
        ("on_hand", "Day,Class,Qty\n2027-02-26,Otter,27\n2027-02-27,Otter,25", "Day", "26': 27", "2027-02-27", (25, 0)),
        ("on_hand", "Class,Laji,Qty\nOtter,101,9\nOtter,321,9\nHeron,101,7", "Laji", "'321': 9", "101", (9, 7)),
        ("on_hand", "Tuote;Laatu;Määrä\nOtter;ok;9\nOtter;rikki;2\nHeron;ok;7", "Laatu", "'rikki': 2", "ok", (9, 7)),
    ],
)
def test_a_column_that_parts_the_rows_is_warned_of_until_it_is_named(tries, key, file, column, listed, value, units):
    tried, words = tries(key, file).paste(), f"differ under '{column}'"
    assert listed in tried.warning(words)
    assert (tried.follow(words, value).units, words in tried.ran.err) == (units, False)


def test_suppliers_and_the_like_share_one_warning_after_a_status(tries):
    rows = (f"Otter,{n + 1},{'AB'[n % 2]},{'CD'[n // 3]},{'EFG'[n % 3]},{'HI'[n > 0]},{'JK'[n > 4]}" for n in range(6))
    tried = tries("on_hand", "\n".join(["Class,Qty,Supplier,Carrier,Dock,User,Status", *rows]))
    status, others = tried.ran.err.splitlines()
    assert "'Status' (units of 'J': 15, 'K': 6);" in status
    assert "'Supplier' (units of 'A': 9, 'B': 12), 'Carrier' (units of 'C': 6, 'D': 15)" in others
    assert tried.follow("Supplier", which=1).ran.err.count("differ under") == 1


def test_the_rows_without_a_mark_can_be_kept(tries):
    tried = tries("on_hand", "Class,Qty,Deletion Indicator\nOtter,4,\nHeron,5,L")
    assert tried.follow("Deletion", which=1).units == (4, 0)


def test_reversals_are_warned_of_until_the_kind_of_row_is_named(tries):
    tried = tries("deliveries", "issues-as-reversals.csv").paste().set("where.Location Code=MAIN")
    assert "2 rows (Otter 5, Heron 8)" in tried.warning("for reversals")
    assert '"deliveries.where.Entry Type=VALUE"' in tried.warning("for reversals")
    assert "for reversals" not in tried.follow("for reversals", "Purchase,Sale").ran.err
    assert tried.units == (32, 22)


def test_a_negative_stock_is_none_with_a_warning(tries):
    tried = tries("on_hand", "oversold.csv").paste()
    assert (tried.units, tried.warning("negative stock").endswith("Heron -1")) == ((14, 0), True)


def test_lots_that_are_sold_together(tries):
    tried = tries("lot", "lot-number.csv").paste().follow("'Lot #' are taken for outcomes", which=1)
    assert (tried.units, tried.ran.json["worth"]) == ((30, 5), pytest.approx(2_464.97, abs=0.3))
    assert tried.ran.json["warnings"] == []


DOCUMENTS = "Date,Status,Class,Qty\n2027-03-02,Done,Otter,4\n,,Heron,5\n2027-03-03,Draft,Otter,7\n,,Heron,9"


def test_a_condition_keeps_a_document_whole(tries):
    tried = tries("deliveries", DOCUMENTS).set("where.Status=Done")
    assert tried.follow("they are empty under 'Status'").units == (4, 5)


def test_an_export_that_lies_in_the_past(tries):
    assert "last week's export" in tries("deliveries", "Date,Class,Qty\n2027-02-22,Otter,4").ran.err


def test_far_below_the_first_rows(tries):
    """A guess needs columns that the first try passed over, and the only other kind of row comes last."""
    rows = [["2027-03-02", "Otter", 101, n % 100] for n in range(1100)] + [["2027-03-03", "Otter", 321, 9]]
    file = write_csv([["Date", "Class", "Mvt", "Good"], *rows])
    tried = tries("deliveries", file).paste("Good")
    assert "'Good': Otter 49,401, in the first rows" in tried.errors
    assert "'101': 54,450, '321': 9" in tried.warning("Mvt")
    offered = pasted_flags(tries("deliveries", write_csv([["Date", "Class", "Mvt", "Menge"], *rows])).ran.err)
    assert offered == ["--set", "deliveries.columns.count=Menge"]


@pytest.mark.parametrize("form", [*BOOKS, "toml"])
def test_the_settings_in_a_file(tries, folder, form):
    rows = [["Otter", "East", "x", 4], [None, "West", "y", 6], [None, "East", "x", None], ["Heron", "East", "x", -1]]
    said = {"no_header": "yes", "fill_down": "Column A", "ignore": "Column B, Column C", "assume_zero": "yes"}
    said |= {"columns.class": "Column A", "columns.count": "Column D", "file": write_csv(rows)}
    if form == "toml":
        lines = (f'{key} = "{value}"\n' for key, value in said.items())
        path = folder / "own.toml"
        path.write_text((EXPORTS / "plant.toml").read_text() + "[on_hand]\n" + "".join(lines))
    else:
        settings = [["production_period", 24], ["operating_period", 8], ["deterioration_rate", 0], ["horizon", 3]]
        settings += [[f"on_hand.{key}", value] for key, value in said.items()]
        classes = [["name", "price", "rate"], ["Otter", 100, 4], ["Heron", 80, 4]]
        path = write_book(form, settings=settings, classes=classes, resources=None)
    instance, warnings = noted(lambda: remanopt.load(path))
    assert (instance.available, len(warnings.splitlines())) == ((10, 0), 3)
