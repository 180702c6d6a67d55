"""The manual and the notebooks do what they show.

A block with a title is saved under that name. `python` and `sh` blocks must run. A `console` block's commands must
print the lines shown, where "..." stands for anything.
"""

import re
import shlex
import subprocess
import sys
from dataclasses import fields

import nbformat
import pytest
from nbclient import NotebookClient
from samples import ROOT

import remanopt
from remanopt.instances.readers.selling.order_source import OrderSource

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
FAILURES = ("No plan meets every rule", "Saved as counterexamples")
"""A command that prints one of these exits with 1."""


def run(cli, command, is_refused=False):
    """The set-up commands of the README are left to .ci/run."""
    program, *words = shlex.split(command.partition(" > ")[0])
    if program == "python":
        return subprocess.run([sys.executable, *words], capture_output=True, text=True, timeout=170, check=True).stdout
    assert program.removeprefix(".venv/bin/") == "remanopt"
    if words[0] == "reproduce":
        words += ["--replications", "2"]  # its page shows no output, and the default 400 take long
    ran = cli("", *words)
    if is_refused:
        assert ran.status == 2
        return ran.err
    assert ran.status == any(words in ran.out for words in FAILURES), ran.err
    return ran.out


def squeezed(text):
    """Without the widths of columns, which vary with Rich's version."""
    return "\n".join(" ".join(line.split()) for line in re.sub("─+", "─", text).strip().splitlines())


@pytest.mark.slow
@pytest.mark.parametrize("page", [*PAGES, ROOT / "benchmarks" / "README.md"], ids=lambda page: page.name)
def test_a_page(page, cli, folder):
    text, names = page.read_text(encoding="utf-8"), {}
    for language, title, body in BLOCK.findall(text):
        if title:
            (folder / title).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, names)
        elif language == "sh" and "-m venv" not in body:
            for command in body.replace("\\\n", "").splitlines():
                run(cli, command)
        elif language == "console":
            joined = body.replace("\\\n", "")
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", joined, re.MULTILINE):
                pattern = ".*".join(re.escape(part.strip()) for part in squeezed(shown).split("..."))
                printed = run(cli, command, is_refused=shown.startswith("error:"))
                assert re.fullmatch(pattern, squeezed(printed), re.DOTALL), command
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


def test_the_manual_stays_short():
    words = sum(len(page.read_text(encoding="utf-8").split()) for page in PAGES[1:])
    assert words <= 35_000


def test_every_key_and_field_is_documented():
    keys, api = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("file-format.md", "python.md"))
    sources = (ROOT / "docs" / "planning" / "exports.md").read_text(encoding="utf-8")
    assert [key for key in OrderSource.model_fields if f"`{key}`" not in sources] == []
    for part in (remanopt.Instance, remanopt.QualityClass, remanopt.Resource, remanopt.Station):
        assert [key for key in part.model_fields if f"`{key}`" not in keys] == []
    assert [name for name in [*remanopt.__all__, *(f.name for f in fields(remanopt.Result))] if name not in api] == []


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_ends_in_an_exercise(path, folder):
    notebook = NotebookClient(nbformat.read(path, 4), timeout=170).execute()
    assert not [out for cell in notebook.cells for out in cell.get("outputs", ()) if out.get("name") == "stderr"]
    assert notebook.cells[-1].source.startswith("## Exercise")
