"""Quotes, lengths of rows, decimal marks and code pages."""

import csv

import pytest
from books import BASE, GOOD, POOR, SETTINGS, WORN, load_csv, plant

import remanopt

HEAD = "name,count,price,rate,unit_cost,uses.labour,notes\n"


def text_with(first="", second="", third=""):
    """The plant, with these notes."""
    return f"{HEAD}Good,300,420,4,40,1,{first}\nWorn,500,300,3,50,2,{second}\nPoor,200,250,2,60,3,{third}\n"


@pytest.fixture
def load(folder):
    def save_and_load(text, encoding="utf-8", **options):
        (folder / "x.csv").write_bytes(text.encode(encoding))
        return load_csv(**options)

    return save_and_load


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (text_with(second='"as new'), 3),
        (text_with('"as new', third='screen 15"'), 2),
        (text_with('"as new', third='"ok"'), 2),
        (text_with('"two\nlines"', '"as new'), 4),
        (text_with().replace("Poor,200", 'Poor,"200'), 4),
    ],
)
def test_a_quote_that_swallows_cells_is_refused(load, text, line):
    with pytest.raises(remanopt.InstanceError, match=f"x.csv, line {line}: a quote opens here"):
        load(text)


@pytest.mark.parametrize("note", ['"two\nlines, 3 words"', '"a ""b"""', 'screen 15"', '"spaced" '])
def test_quotes_that_are_in_order(load, note):
    instance, warnings = load(text_with(note))
    assert instance == BASE
    assert "quote" not in warnings


def test_an_open_quote_that_loses_nothing_is_a_warning(load):
    instance, warnings = load(text_with(third='"as new'))
    assert instance == BASE
    assert "line 4: a quote opens here" in warnings


def test_a_short_row_is_named_by_its_line(load):
    instance, warnings = load(text_with('"two\nlines"').replace("60,3,", "60"))
    assert instance == plant(GOOD, WORN, POOR[:5])
    assert "x.csv, line 5: the row has 5 values for 7 headers" in warnings


def test_a_row_that_is_too_long_by_an_empty_cell_is_named(load):
    assert "line 2: the row has 8 values for 7 headers" in load(text_with().replace("420", "1,420"))[1]


@pytest.mark.parametrize("price", ["1.420", "$1.420"])
def test_a_point_is_not_read_in_two_ways(load, price):
    with pytest.raises(remanopt.InstanceError, match=r"cell C3: .* is ambiguous"):
        load(text_with().replace("Good,300", "Good,1.300").replace("500,300", f"500,{price}"))


def test_ratios_and_tables_under_the_header_are_no_row_of_units(folder):
    (folder / "x.csv").write_text('name,share,revenue_table\nA,1/3,"0,10"\nB,2/3,0 10 100\n')
    instance = remanopt.load("x.csv", {"returns": 3})
    assert [c.revenue_table for c in instance.classes] == [(0, 10), (0, 10, 100)]


def test_a_long_revenue_table(load):
    limit, revenues = csv.field_size_limit(), [1000 * k for k in range(30_001)]
    instance, _ = load("name,revenue_table\nA," + " ".join(map(str, revenues)))
    assert list(instance.classes[0].revenue_table) == revenues
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(("name", "charset"), [("Хороший", "cp1251"), ("职业", "gbk"), ("中古ソフト", "shift_jis")])
def test_a_code_page_by_name(load, name, charset):
    instance, _ = load(text_with().replace("Good", name), charset, charset=charset)
    assert instance == plant([name, *GOOD[1:]], WORN, POOR)


def test_a_guessed_code_page_and_an_unknown_one_name_the_option(load):
    assert "--charset" in load(text_with("Хороший"), "cp1251")[1]
    with pytest.raises(remanopt.InstanceError, match=r"not text in a known encoding; .* --charset"):
        load(text_with("、"), "shift_jis")
    for charset in ("cp9999", "hex", 1251):
        with pytest.raises(remanopt.InstanceError, match=r"charset: .* is unknown"):
            load(text_with(), charset=charset)


def test_an_error_that_follows_from_a_guessed_code_page_names_the_option(folder):
    (folder / "plan.csv").write_text("name,quantity\nХороший,2\n", encoding="cp1251")
    with pytest.raises(remanopt.InstanceError, match=r"not in the instance.*\nnoticed before: .*--charset"):
        remanopt.verify(plant(["Хороший", *GOOD[1:]]), "plan.csv")
    # In Shift JIS, the second byte of this character is a backslash.
    (folder / "x.toml").write_text('name = "表"\n', encoding="shift_jis")
    with pytest.raises(remanopt.InstanceError, match=r"not valid TOML.*\nnoticed before: .*--charset"):
        remanopt.load("x.toml")


def test_a_byte_order_mark_outranks_the_charset(load):
    assert load(text_with().replace("Good", "Хороший"), "utf-8-sig", charset="cp1251")[0].classes[0].name == "Хороший"


@pytest.mark.parametrize(
    "command",
    [
        "solve x.toml",
        "verify x.toml plan.csv",
        "check x.toml",
        "compare x.toml --encoding runs",
        "export x.toml x.lp",
        "sweep x.toml --vary classes.Хороший.price=400,420",
        "simulate x.toml --plan plan.csv --replications 2",
    ],
)
def test_every_command_takes_a_charset(cli, folder, command):
    """The TOML file is UTF-8, as its standard demands, and the files from the plant are not."""
    settings = "".join(f"{key} = {value}\n" for key, value in SETTINGS.items())
    (folder / "x.toml").write_text(f'name = "Завод"\nclasses = "x.csv"\n{settings}', encoding="utf-8")
    (folder / "x.csv").write_text("name,count,price,rate\nХороший,3,420,4\n", encoding="cp1251")
    (folder / "plan.csv").write_text("name,quantity\nХороший,2\n", encoding="cp1251")
    ran = cli(command, "--charset", "cp1251")
    assert ran.status == 0
    assert "UTF-8" not in ran.err
