import ast
import graphlib
import inspect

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


def test_no_import_circle_in_instances():
    files = [path for path in (ROOT / "instances").rglob("*.py") if path != ROOT / "instances" / "__init__.py"]
    imports = {path: {file for file in imported_files(path) if file in files} for path in files}
    order = list(graphlib.TopologicalSorter(imports).static_order())
    assert order.index(ROOT / "instances" / "consistency.py") < order.index(ROOT / "instances" / "instance.py")


RELEASED = {
    "load": "source overrides charset",
    "solve": "instance method encoding gap time_limit solver prune progress",
    "build_model": "instance encoding native_sos",
    "profit_table": "instance name",
    "verify": "instance plan gap time_limit progress charset",
    "explain": "instance result time_limit solver progress",
    "check": "instance encoding time_limit solver progress",
    "compare": "instance encodings gap time_limit solver progress",
    "simulate": "instance plan distribution replications seed time_limit progress charset",
    "sweep": "instance vary method gap time_limit thresholds executor progress",
}


@pytest.mark.parametrize("name", RELEASED)
def test_released_arguments_stay(name):
    arguments = RELEASED[name].split()
    assert list(inspect.signature(getattr(remanopt, name)).parameters)[: len(arguments)] == arguments
