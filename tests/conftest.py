import compileall
import json
import signal
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from remanopt.interface.cli import main

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure():
    """Dozens of tests start Python anew. Where it may not write bytecode, each would compile the whole package."""
    # A background job starts with Ctrl-C ignored, and its children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for layer in ("instances", "formulation", "solvers", "studies", "interface"):
        compileall.compile_dir(Path(__file__).parent.parent / layer, quiet=2)


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(folder, capfd):
    """Runs a command line in this process. The first argument is split at spaces; the others are not."""

    def run(words, *more):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([*words.split(), *map(str, more)])
        return Ran(stop.value.code, *capfd.readouterr())

    return run
