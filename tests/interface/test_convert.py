"""An instance saved in another format, and the starter workbook."""

import json
import tomllib
import warnings

import openpyxl
import pytest
from hypothesis import given
from samples import DATA, HOSTILE, linear, week
from strategies import calendars, instances, with_routes

import remanopt
from remanopt.instances.examples import example_files
from remanopt.interface.files.instance_files import write_instance

ENDINGS = ("toml", "json", "xlsx")


def quietly_loaded(path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return remanopt.load(path)


def converted(cli, folder, data, ending):
    (folder / "x.json").write_text(json.dumps(data))
    return cli(f"convert x.json y.{ending}")


@pytest.mark.slow
@pytest.mark.parametrize("source", [*example_files(), DATA / "format-1" / "instance.xlsx"])
def test_every_example_is_the_same_after_each_format(cli, source):
    original = remanopt.load(source)
    for target in ("a.xlsx", "b.toml", "c.json"):
        assert cli("convert", source, target).status == 0
        assert quietly_loaded(target) == original
        source = target


@pytest.mark.slow
@given(instances(units=4) | instances(stations=True, units=2) | with_routes(calendars()))
def test_any_instance_is_the_same_in_each_format(tmp_path_factory, data):
    instance = remanopt.Instance(**data)
    for ending in ENDINGS:
        path = tmp_path_factory.mktemp("convert") / f"x.{ending}"
        write_instance(path, instance, data)
        assert quietly_loaded(path) == instance


AWKWARD = {
    "seventeen digits": {"classes": [linear("A", 1, 1, unit_cost=0.1 + 0.2, setup_cost=1e20)]},
    "a table of thousandths": {"classes": [{"name": "A", "revenue_table": [0, 1.234, -2.345, 1e-9, 1e22]}]},
    "a row like totals": {
        "classes": [
            {"name": name, "count": n, "price": 10 * n, "rate": n} for name, n in (("A", 2), ("B", 3), ("Total", 5))
        ],
        **{"inspection_rate": 9, "deterioration_rate": 0, "production_period": 24, "operating_period": 8},
    },
    "names that mean something": {
        "classes": [linear(name, 2, 5, uses={"a.b (h)": 1}) for name in (*HOSTILE[:6], "007", "#N/A", "2027-03-01")],
        "resources": [{"name": "a.b (h)", "capacity": 3}],
    },
    "dates beside numbers": week().replace({"deliveries.1.date": 2, "closed": ["Sun", "2027-03-03", 4]}).to_dict(),
}


@pytest.mark.parametrize("case", AWKWARD)
@pytest.mark.parametrize("ending", ["toml", "xlsx"])
def test_nothing_is_lost(cli, folder, case, ending):
    assert converted(cli, folder, AWKWARD[case], ending).err == ""
    assert quietly_loaded(f"y.{ending}") == remanopt.load("x.json")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (linear(" A", 1, 5), "cannot hold ' A' as it is"),
        (linear("A\x1b", 1, 5), r"cannot hold 'A\x1b' as it is"),
        (linear("A", 9000, 5), "revenue_table of A is longer than the 32,767 characters"),
    ],
)
def test_what_a_workbook_cannot_hold_is_refused_and_the_old_file_stays(cli, folder, entry, message):
    (folder / "y.xlsx").write_text("old")
    ran = converted(cli, folder, {"classes": [entry]}, "xlsx")
    assert (ran.status, message in ran.err, "save it as .json" in ran.err) == (2, True, True)
    assert (sorted(path.name for path in folder.iterdir()), (folder / "y.xlsx").read_text()) == (
        ["x.json", "y.xlsx"],
        "old",
    )


def test_a_rate_keeps_its_words(cli, folder):
    cli("init a.xlsx")
    cli("convert a.xlsx b.toml --set", "classes.Worn.deterioration_rate=half in 9 months")
    data = tomllib.loads((folder / "b.toml").read_text())
    assert (data["deterioration_rate"], data["classes"][1]["deterioration_rate"]) == (
        "1.5% per week",
        "half in 9 months",
    )


def test_convert_keeps_its_source_and_names_the_formats(cli):
    cli("init a.toml")
    assert "is an input" in cli("convert a.toml a.toml").err
    assert "end the name with .toml, .json, .xlsx" in cli("convert a.toml a.csv").err


@pytest.mark.parametrize("ending", ENDINGS)
def test_init_starts_from_an_example_in_any_format(cli, ending):
    assert cli(f"init laptops.{ending} --example laptops").status == 0
    assert quietly_loaded(f"laptops.{ending}") == remanopt.load("laptops")


def test_the_starter_workbook_is_for_a_plant(cli):
    cli("init plant.xlsx")
    instance, book = quietly_loaded("plant.xlsx"), openpyxl.load_workbook("plant.xlsx")
    assert (instance.timing, instance.time_unit) == ("clock", "hour")
    assert next(book["classes"].values)[:6] == ("name", "count", "price", "rate", "unit_cost", "uses.labour")
    settings = book["settings"]
    drop_downs = {
        settings[str(own.sqref).replace("B", "A")].value: own.formula1
        for own in settings.data_validations.dataValidation
    }
    assert drop_downs == {"time_unit": '"minute,hour,day,week"', "timing": '"clock,paper,resume"'}
    assert [own.formula1 for own in book["resources"].data_validations.dataValidation] == [
        '"yes,no"',
        '"period,week,month"',
    ]
