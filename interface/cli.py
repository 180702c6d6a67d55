"""The command line: its commands, and how errors become exit statuses."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import Annotated, NoReturn

import typer

from ..instances import InstanceError
from ..instances.errors import PasteError
from . import terminal
from .commands.common import BAD_INPUT, INTERRUPTED
from .commands.help_page import Command, Group
from .commands.planning.bid import bid_command
from .commands.planning.fit import fit_command
from .commands.planning.hedge import hedge_command
from .commands.planning.roll import roll_command
from .commands.planning.simulate import simulate_command
from .commands.planning.solve import solve_command
from .commands.planning.sweep import sweep_command
from .commands.planning.verify import verify_command
from .commands.research.challenge import challenge_command
from .commands.research.check import check_command
from .commands.starting.convert import convert_command
from .commands.starting.examples import examples_command
from .commands.starting.init import init_command
from .commands.starting.schema import schema_command
from .commands.teaching.check_encoding import check_encoding_command
from .commands.teaching.compare import compare_command
from .commands.teaching.equations import equations_command
from .commands.teaching.export import export_command
from .commands.teaching.relax import relax_command
from .commands.teaching.reproduce import reproduce_command

app = typer.Typer(
    cls=Group,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_COMMANDS: dict[str, tuple[Callable[..., None], ...]] = {
    "To set up an instance": (examples_command, init_command, convert_command, schema_command),
    "To plan": (solve_command, verify_command, roll_command, fit_command, sweep_command, simulate_command),
    "To decide before the grades are known": (bid_command, hedge_command),
    "To teach or learn": (
        equations_command,
        compare_command,
        check_encoding_command,
        relax_command,
        export_command,
        reproduce_command,
    ),
    "To research": (check_command, challenge_command),
}
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
for _heading, _commands in _COMMANDS.items():
    for _command in _commands:
        _name = _command.__name__.removesuffix("_command").replace("_", "-")
        app.command(_name, cls=Command, rich_help_panel=_heading)(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"remanopt {version('remanopt')}")
        raise typer.Exit


@app.callback()
def _overview(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Decide how many returned products to remanufacture and how many to salvage while their value decays."""


def _prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by the shell, or under pythonw
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115 (it stays open to the end)
        stream = getattr(sys, name)
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name that the terminal's encoding lacks is no crash


def _run(arguments: Sequence[str]) -> None:
    try:
        try:
            app(arguments, prog_name="remanopt")
        finally:
            sys.stdout.flush()
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would try again as it exits
        raise InstanceError(f"the standard output cannot be written ({error.strerror}); make room for it") from None


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    _prepare_streams()
    try:
        _run(arguments)
    except InstanceError as error:
        for line in str(error).split("\n"):
            is_to_paste = isinstance(error, PasteError) and line.startswith(" ")
            terminal.complain("" if is_to_paste else "error", line)
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    sys.exit(0)
