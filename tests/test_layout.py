import ast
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


RELEASED = {
    "load": "source overrides",
    "solve": "instance method encoding gap time_limit solver prune progress",
    "build_model": "instance encoding native_sos",
    "profit_table": "instance name",
    "verify": "instance plan gap time_limit progress",
    "explain": "instance result time_limit solver progress",
    "check": "instance encoding time_limit solver progress",
    "compare": "instance encodings gap time_limit solver progress",
    "simulate": "instance plan distribution replications seed time_limit progress",
    "sweep": "instance vary method gap time_limit thresholds executor progress",
}


@pytest.mark.parametrize("name", RELEASED)
def test_released_arguments_stay(name):
    arguments = RELEASED[name].split()
    assert list(inspect.signature(getattr(remanopt, name)).parameters)[: len(arguments)] == arguments
