"""Routes and yields in every kind of file, and the errors for wrong ones."""

import csv
import json

import openpyxl
import pandas as pd
import polars as pl
import pytest
from samples import linear

import remanopt

SETTINGS = {"inspection_rate": 60, "deterioration_rate": 0.001, "production_period": 24, "operating_period": 8}
SPARES = [{"name": "spares", "capacity": 0}]
CLASSES = [
    {"name": "Worn, stripped", "source": "Worn", "price": 20, "rate": 6, "uses": {"spares": -0.7}},
    {"name": "Good", "count": 30, "price": 300, "rate": 3, "uses": {"spares": 1}},
    {"name": "Worn", "count": 50},
]
ROWS = [
    ["Name", "Source", "Count", "Price", "Rate", "uses.spares"],
    ["Worn, stripped", "worn ", None, 20, 6, -0.7],
    ["Good", None, 30, 300, 3, 1],
    ["Worn", None, 50, None, None, None],
]


def plant(classes=CLASSES, **keys):
    return remanopt.Instance(**SETTINGS | {"classes": classes, "resources": SPARES} | keys)


def from_csv(folder, rows, **overrides):
    with (folder / "classes.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return remanopt.load("classes.csv", SETTINGS | {"resources": SPARES} | overrides)


@pytest.mark.filterwarnings("error")
def test_every_kind_of_file_gives_the_same_routes(folder):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.save("classes.xlsx")
    (folder / "plant.json").write_text(json.dumps(plant().to_dict()))
    columns = {header: list(cells) for header, *cells in zip(*ROWS, strict=True)}
    read = [
        from_csv(folder, ROWS),
        remanopt.load("classes.xlsx", SETTINGS | {"resources": SPARES}),
        remanopt.load("plant.json"),
        plant(pd.DataFrame(columns)),
        plant(pl.DataFrame(columns, strict=False)),
    ]
    assert [instance.classes for instance in read] == [plant().classes] * len(read)
    assert (plant().available, plant().total_returns) == ((0, 30, 50), 80)


def test_a_total_is_dropped_but_no_route_is_taken_for_one(folder):
    rows = [*ROWS, ["Worn, total loss", "Worn", None, 20, 6, -0.7], ["Total", None, 80, None, None, None]]
    with pytest.warns(UserWarning, match="'Total' is taken for totals"):
        assert len(from_csv(folder, rows).classes) == 4


@pytest.mark.parametrize("sources", [("Retail", "Leasing"), ("Good", "Good"), ("Worn", "ERP export"), (2026, None)])
@pytest.mark.parametrize("headers", [["Source"], ["source (ERP)"], ["Source", "source"]])
def test_a_column_of_where_returns_came_from_is_still_extra(folder, headers, sources):
    rows = [["name", "count", "price", "rate", *headers]]
    rows += [
        [name, 5, 100, 1, *[source] * len(headers)] for name, source in zip(("Good", "Worn"), sources, strict=True)
    ]
    with pytest.warns(UserWarning, match="is not a key, and is ignored"):
        assert from_csv(folder, rows).available == (5, 5)


def test_also_beside_a_row_of_averages(folder):
    rows = [["name", "count", "price", "rate", "source"], ["A", 5, 100, 1, "ERP"], ["B", 5, 200, 3, "ERP"]]
    with pytest.warns(UserWarning, match="is not a key, and is ignored|taken for totals"):
        assert from_csv(folder, [*rows, ["Average", None, 150, 2, "ERP"]]).available == (5, 5)


def test_and_so_it_is_where_deliveries_take_the_place_of_counts(folder):
    rows = [["name", "price", "rate", "source"], ["Good", 100, 1, "Retail"]]
    with pytest.warns(UserWarning, match="is not a key, and is ignored"):
        instance = from_csv(folder, rows, horizon=2, deliveries=[{"period": 1, "class": "Good", "count": 4}])
    assert instance.available == (4,)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["Wron", None], r"cell B2: .*unknown class 'Wron'.*did you mean 'Worn'"),
        (["Worn", 50], r"cell C2: .*a route has no count"),
    ],
)
def test_a_wrong_route_in_a_sheet_is_refused_at_its_cell(folder, cells, message):
    with pytest.raises(remanopt.InstanceError, match=message):
        from_csv(folder, [ROWS[0], ["Worn, stripped", *cells, 20, 6, -0.7], *ROWS[2:]])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"classes.Worn, stripped.count": 0}, "stripped.count: a route has no count of its own; .* source 'Worn'"),
        ({"classes.Worn, stripped.share": 0.5}, "a route has no share"),
        ({"classes.Worn, stripped.salvage_value": 0}, "a route has no salvage_value"),
        ({"classes.Worn, stripped.holding_cost": 1, "horizon": 3}, "a route has no holding_cost"),
        ({"classes.Worn, stripped.source": "Worn, stripped"}, "cannot be its own source"),
        ({"classes.Worn, stripped.price": None}, "stripped.price: this key is required"),
        ({"classes.Worn, stripped.source": "Good"}, "Worn.price: this key is required"),
        ({"classes.Again.source": "Worn, stripped"}, "'Worn, stripped' is itself a route, of 'Worn'"),
        ({"horizon": 3, "deliveries": [{"period": 1, "class": "Worn, stripped", "count": 1}]}, "to its source 'Worn'"),
        ({"classes.Good.setup_uses.spares": -1}, "-1 is negative"),
        ({"resources.spares.capacity": -1}, "-1 is negative"),
        ({"resources.other.minimum": -1}, "-1 is negative, but no class yields any"),
        ({"classes.Worn, stripped.uses.spares": -1e-13}, "its uses range from 1e-13 to 1"),
        ({"classes.Nobody.uses.source": 1}, "unknown class 'Nobody'"),
    ],
)
def test_bad_input_names_the_place_and_the_cure(changes, message):
    with pytest.raises(remanopt.InstanceError, match=message):
        plant().replace(changes)


def test_set_adds_a_route(cli):
    ran = cli("solve batteries --json --set classes.Prop.revenue_table=[0,900] --set classes.Prop.source=Broken")
    row = ran.json["classes"][-1]
    assert (row["name"], row["source"], row["remanufacture"], row["profit"]) == ("Prop", "Broken", 1, 900)


def test_a_forgotten_price_is_pointed_out():
    result = remanopt.solve(plant().replace({"classes.Worn.rate": 3}))
    assert result.warnings == ("class Worn: there is a rate but no price, so only the routes are used",)


def test_only_an_instance_with_routes_has_the_column_source():
    assert "source" not in remanopt.solve(remanopt.Instance(classes=[linear("A", 1, 1)])).to_dict()["classes"][0]
    assert [row["source"] for row in remanopt.solve(plant()).records()] == ["Worn", None, None]
