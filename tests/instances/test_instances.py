import copy
import json
import pickle

import jsonschema
import pandas as pd
import pytest
from samples import DATA, ROOT, case_data, case_path

import remanopt
from remanopt.instances.examples import example_files
from remanopt.interface.files.schema import json_schema

GOOD = case_path("scenario1-labour").read_text()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("price = 750", "price = nan", ["classes.B.price", "not a finite number"]),
        ("price = 750", "price = inf", ["classes.B.price", "not a finite number"]),
        ("price = 750", "price = true", ["classes.B.price", "not a number"]),
        ("price = 750", "", ["classes.B.price", "required"]),
        ("rate = 75", "rate = -75", ["classes.B.rate", "above 0"]),
        ("deterioration_rate = 0.002", "deterioration_rate = -1", ["deterioration_rate", "negative"]),
        ("operating_period = 8", "operating_period = 25", ["operating_period", "longer than production_period"]),
        ('name = "B"', 'name = "A"', ["duplicate name 'A'"]),
        ("price = 750", "prise = 750", ["classes.B.prise", "did you mean 'price'"]),
        ("price = 750", "price = 750\nreturns = 5", ["classes.B.returns", "above the first"]),
        ('name = "labour"', 'name = "labor"', ["uses.labour", "unknown resource", "did you mean 'labor'"]),
        ('share = "1/3"', "share = 0.5", ["share", "add up to 1.16667"]),
        ('share = "1/3"', 'share = "1/0"', ["classes.A.share", "above 0"]),
        ('share = "1/3"', "count = 5", ["classes.A.count", "mixed"]),
        ("returns = 100000", "format = 2\nnovelty = 1", ["format", "newer", "upgrade"]),
        ("returns = 100000", "returns = 1_000_000_000", ["returns", "limit of 20,000,000"]),
        ("returns = 100000", "returns = 10.5", ["returns", "whole number"]),
        ("returns = 100000", "returns =\xa01", ["not valid TOML", "no-break spaces"]),
        ('share = "1/3"', 'share = "n/a"', ["classes.A.share", "'n/a' is not a number"]),
        ("returns = 100000", "returns = ", ["not valid TOML", "line"]),
        ("price = 750", "price = 750\nlot_size = 0", ["classes.B.lot_size", "above 0"]),
        ("price = 750", "price = 750\nrevenue_table = [0, 1]", ["classes.B.price", "remove one"]),
    ],
)
def test_bad_input_exits_2_and_names_the_file_and_the_key(cli, folder, old, new, words):
    assert old in GOOD
    (folder / "plant.toml").write_text(GOOD.replace(old, new, 1), encoding="utf-8")
    ran = cli("solve plant.toml --json")
    assert (ran.status, ran.out) == (2, "")
    assert [word for word in ["plant.toml", *words] if word not in ran.err] == []


@pytest.mark.parametrize("content", [b"", b"[1]", b"{", b'{"classes": 3}', b'{"classes": [3]}', b"\x81\x00\xff" * 9])
@pytest.mark.parametrize("ending", ["json", "toml", "csv", "xlsx"])
def test_a_file_that_is_no_instance(folder, ending, content):
    (folder / f"x.{ending}").write_bytes(content)
    with pytest.raises(remanopt.InstanceError, match=f"x.{ending}"):
        remanopt.load(f"x.{ending}")


def test_shares_a_little_off_are_divided_by_their_sum_with_a_warning():
    instance = remanopt.load("scenario1", {f"classes.{name}.share": "33.3%" for name in "ABC"})
    assert instance.available == (33_333,) * 3
    assert "add up to 0.999" in remanopt.solve(instance, "greedy").warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.filterwarnings("ignore:.*Windows-1252")
def test_documents_from_windows_editors(folder, encoding):
    data = case_data("rounding") | {"name": "Café"}
    texts = {
        "x.json": json.dumps(data, indent=1, ensure_ascii=False),
        "x.TOML": 'name = "Café"\n' + case_path("rounding").read_text(),
    }
    for name, text in texts.items():
        (folder / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
        assert remanopt.load(name) == remanopt.Instance(**data)


def test_an_instance_is_immutable_and_travels():
    instance = remanopt.load("two-lines")
    with pytest.raises(ValueError, match="frozen"):
        instance.salvage_value = 1
    with pytest.raises(TypeError, match="immutable"):
        instance.classes[0].uses["seals"] = 0
    twins = {pickle.loads(pickle.dumps(instance)), copy.deepcopy(instance), remanopt.Instance(**instance.to_dict())}
    assert twins == {instance}


def test_an_instance_from_a_dataframe_and_a_result_into_one():
    columns = {"count": [3, 4], "price": [50, 60], "rate": 1, "uses.labour": [2, None], "lot_size": [None, 3]}
    times = {"inspection_rate": 9, "deterioration_rate": 0, "production_period": 8, "operating_period": 8}
    frame, resources = pd.DataFrame({"name": ["<A>", "B"], **columns}), [remanopt.Resource(name="labour", capacity=5)]
    result = remanopt.solve(remanopt.Instance(classes=frame, resources=resources, **times))
    assert pd.DataFrame(result.records())["profit"].tolist() == [2 * 50, 3 * 60]
    assert "<td>&lt;A&gt;</td>" in result._repr_html_()


def test_the_published_schema_is_current_and_takes_every_example():
    schema = json.loads((ROOT / "docs" / "instance.schema.json").read_text(encoding="utf-8"))
    assert schema == json_schema()
    for name in example_files():
        jsonschema.validate(remanopt.load(name).to_dict(), schema)
    jsonschema.validate(case_data("scenario1"), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"classes": [{"name": "A", "prise": 1}]}, schema)


@pytest.mark.parametrize("ending", ["toml", "json", "xlsx"])
def test_instances_stored_in_format_1_still_open_whole(ending):
    stored = json.loads((DATA / "format-1" / "instance.json").read_text())
    assert remanopt.load(DATA / "format-1" / f"instance.{ending}").to_dict() == stored
