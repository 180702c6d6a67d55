import csv
import json
import os
import sys
from html.parser import HTMLParser

import openpyxl
import pytest
from samples import HOSTILE, hostile_data

import remanopt

SHOWN = [name.replace("\x1b", "\\x1b") for name in HOSTILE]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text.strip())

    def count(self, tag, attribute, value=""):
        return sum(name == tag and (keys.get(attribute) or "?").startswith(value) for name, keys in self.tags)


@pytest.fixture
def hostile(cli, folder):
    (folder / "x.json").write_text(json.dumps(hostile_data()))
    return cli("solve x.json --explain -o p.csv -o p.xlsx -o p.html -o p.json")


def test_names_stay_text_in_the_terminal(hostile):
    assert all(name in hostile.out for name in SHOWN)
    assert "\x1b" not in hostile.out


@pytest.mark.usefixtures("hostile")
def test_names_stay_text_in_spreadsheets_and_read_back(cli, folder):
    book = openpyxl.load_workbook("p.xlsx")
    assert [cell.value for cell in book["plan"]["A"][1:]] == SHOWN
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    rows = list(csv.reader((folder / "p.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert not [row for row in rows if row[0].startswith(("=", "@"))]
    for ending in ("csv", "xlsx", "json"):
        found = cli(f"verify x.json p.{ending} --json")
        assert (found.json["distance"], found.err) == (0, "")


@pytest.mark.usefixtures("hostile")
def test_names_stay_text_in_a_report_that_fetches_nothing(folder):
    page = Page(folder / "p.html")
    assert {*SHOWN, "<script>x</script>"} <= set(page.texts)
    assert not [tag for tag, keys in page.tags if tag in ("script", "i", "link", "img") or {"src", "href"} & set(keys)]
    assert page.count("line", "class", "cut") == page.count("line", "class", "salvage") == len(HOSTILE)


@pytest.mark.usefixtures("hostile")
def test_names_stay_text_in_a_plot(cli):
    assert cli("sweep x.json --plot p.png --no-thresholds --vary", "classes.$a$.unit_cost=0,20").status == 0


def test_the_report_has_a_bar_for_each_batch_and_the_warnings(cli, folder):
    result = cli("solve shared-line --set inspection_rate=10 --gap 0.01 -o p.html --json").json
    page = Page(folder / "p.html")
    assert page.count("span", "title", "Period") == len(result["schedule"])
    assert result["warnings"][0] in page.texts


def test_an_infeasible_result_is_saved_too(cli, folder):
    assert cli("solve take-back --set resources.labour.capacity=900 -o p.html -o p.xlsx -o p.csv").status == 1
    assert "No plan meets every rule." in Page(folder / "p.html").texts


@pytest.mark.parametrize("command", ["solve x.json -o", "sweep x.json --vary salvage_value=1 -o"])
@pytest.mark.parametrize("output", ["x.json", "./x.json", "link.json", "x.csv"])
def test_an_output_never_overwrites_an_input(cli, folder, command, output):
    (folder / "x.csv").write_text("name,revenue_table\nA,0 5 9\n")
    (folder / "x.json").write_text('{"classes": "x.csv"}')
    os.link("x.json", "link.json")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    ran = cli(command, output)
    assert (ran.status, "is an input" in ran.err) == (2, True)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_failed_write_leaves_the_old_file_and_still_prints_the_plan(cli, folder, monkeypatch):
    def disk_full(book, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(openpyxl.Workbook, "save", disk_full)
    (folder / "p.xlsx").write_text("old")
    ran = cli("solve table1 -o p.xlsx")
    assert (ran.status, "p.xlsx: cannot be written" in ran.err, "4,129,022.78" in ran.out) == (2, True, True)
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"p.xlsx": "old"}


def test_init_keeps_an_existing_file(cli, folder):
    assert [cli("init --example laptops").status, cli("init").status] == [0, 2]
    assert remanopt.load("plant.toml").classes == remanopt.load("laptops").classes


@pytest.mark.skipif(sys.platform == "win32", reason="makes symbolic links")
@pytest.mark.parametrize(
    "command",
    [
        "solve laptops --output loop.json",
        "solve laptops --output loop.json/plan.csv",
        "export laptops loop.lp",
        "sweep laptops --vary salvage_value=1,2 --plot loop.png",
        "init loop.toml",
        "reproduce --output loop.json",
    ],
)
def test_a_loop_of_symbolic_links_is_an_error_that_says_so(cli, folder, command):
    for ending in ("json", "lp", "png", "toml"):
        (folder / f"loop.{ending}").symlink_to("other")
    (folder / "other").symlink_to("loop.json")
    ran = cli(command)
    assert (ran.status, ran.out) == (2, "")
    assert "symbolic links run in a circle" in ran.err
