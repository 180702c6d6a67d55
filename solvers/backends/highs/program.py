"""HiGHS as a program of its own, which can be killed when it stalls."""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Sequence
from typing import IO

from ..children import apart_from_terminal
from . import worker
from .worker import GREETING, Job, Tell


class HighsProgram:
    """`run` is for a worker thread, and the other methods for the thread that waits."""

    def __init__(self, command: Sequence[str], job: Job, tell: Tell) -> None:
        self._job = job
        self._tell = tell
        self._has_job = threading.Event()
        self._process = subprocess.Popen(
            command,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            **apart_from_terminal(),
        )

    def run(self) -> None:
        """Pass on the program's news until it ends, in whatever way."""
        assert self._process.stdin
        assert self._process.stdout
        with contextlib.suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            pickle.dump(self._job, self._process.stdin)
            self._process.stdin.flush()
            _skip_to_greeting(self._process.stdout)
            self._has_job.set()
            news = worker.News()
            while "status" not in news:
                news = pickle.load(self._process.stdout)
                self._tell(news)

    @property
    def has_begun(self) -> bool:
        return self._has_job.is_set()

    def stop(self) -> None:
        """Ask for its best solution and bound."""
        assert self._process.stdin
        if not self.has_begun:
            self.kill()
            return
        with contextlib.suppress(OSError):
            os.write(self._process.stdin.fileno(), b"x")

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self._process.kill()
        with contextlib.suppress(OSError), self._process:  # closes the pipes, and waits
            pass


def _skip_to_greeting(output: IO[bytes]) -> None:
    """What comes before it was printed while Python or a library started, and must not be unpickled."""
    latest = b""
    while latest != GREETING:
        byte = output.read(1)
        if not byte:
            raise EOFError
        latest = (latest + byte)[-len(GREETING) :]
