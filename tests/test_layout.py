import ast
import graphlib
import inspect
import re
import tomllib

import pytest
from samples import ROOT

import remanopt

LAYERS = ("instances", "formulation", "solvers", "studies", "interface")


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    for path in (ROOT / layer).rglob("*.py"):
        depth = len(path.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == depth:
                assert node.module.partition(".")[0] in LAYERS[: LAYERS.index(layer)], path


def imported_files(path):
    """The files of the package that one file imports, even if only for its type annotations."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for target in [module, *(module / alias.name for alias in node.names)]:
                yield from (file for file in (target.with_suffix(".py"), target / "__init__.py") if file.exists())


@pytest.mark.parametrize("layer", LAYERS)
def test_no_import_circle(layer):
    files = [path for path in (ROOT / layer).rglob("*.py") if path != ROOT / layer / "__init__.py"]
    imports = {path: {file for file in imported_files(path) if file in files} for path in files}
    assert set(graphlib.TopologicalSorter(imports).static_order()) == set(files)


@pytest.mark.parametrize("layer", ["formulation", "solvers"])
@pytest.mark.parametrize(("model", "other"), [("tables", "schedules"), ("schedules", "tables")])
def test_neither_model_imports_the_other(layer, model, other):
    imported = [file for path in (ROOT / layer / model).rglob("*.py") for file in imported_files(path)]
    assert imported
    assert not [file for file in imported if (ROOT / layer / other) in file.parents]


def test_every_folder_is_installed():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    folders = {path.parent.relative_to(ROOT) for layer in LAYERS for path in (ROOT / layer).rglob("*.py")}
    packages = {".".join(("remanopt", *folder.parts)) for folder in folders}
    assert set(settings["tool"]["setuptools"]["packages"]) == {"remanopt", *packages}


def test_the_folders_of_tests_mirror_the_source():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    assert [folder for folder in folders if not (ROOT / folder).is_dir()] == []


def truth_tests(tree):
    """The expressions whose truth the code asks for."""
    for node in ast.walk(tree):
        if isinstance(node, ast.If | ast.IfExp | ast.While):
            yield node.test
        elif isinstance(node, ast.BoolOp):
            yield from node.values
        elif isinstance(node, ast.UnaryOp):
            yield node.operand
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "bool":
            yield from node.args


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_only_the_instance_layer_asks_whether_there_are_stations(layer):
    for path in (ROOT / layer).rglob("*.py"):
        asked = truth_tests(ast.parse(path.read_text(encoding="utf-8")))
        assert "stations" not in [getattr(expression, "attr", None) for expression in asked], path


def test_the_paths_in_the_manual_exist():
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").rglob("*.md"))
    paths = re.findall(rf"`((?:{'|'.join(LAYERS)}|tests|docs|benchmarks)/[\w./-]*)`", manual)
    assert len(paths) > 30
    assert [path for path in paths if not (ROOT / path).exists()] == []


RELEASED = {
    "load": "source overrides charset",
    "solve": "instance method encoding gap time_limit solver prune progress",
    "build_model": "instance encoding native_sos",
    "profit_table": "instance name",
    "verify": "instance plan gap time_limit progress charset",
    "explain": "instance result time_limit solver progress",
    "check": "instance encoding time_limit solver progress",
    "check_encoding": "encoding solver",
    "challenge": "heuristic kind count seed progress",
    "compare": "instance encodings gap time_limit solver progress",
    "simulate": "instance plan distribution replications seed time_limit progress charset",
    "fit": "prices class_column date_column price_column charset sheet where date_format decimal class_name since "
    "rate_by no_header fill_down",
    "roll": "instance to plan made on_hand coming horizon charset",
    "bid": "instance lot arrives units price gap time_limit executor progress charset",
    "hedge": "instance scenarios first risk_weight tail gap time_limit encoding solver executor seed progress charset",
    "sweep": "instance vary method gap time_limit thresholds executor progress",
}


@pytest.mark.parametrize("name", RELEASED)
def test_released_arguments_stay(name):
    arguments = RELEASED[name].split()
    assert list(inspect.signature(getattr(remanopt, name)).parameters)[: len(arguments)] == arguments
