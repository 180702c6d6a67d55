"""How a solve starts its child processes."""

from __future__ import annotations

import os
import subprocess
import sys
from typing import Any


def apart_from_terminal() -> dict[str, Any]:
    """Keywords for `subprocess.Popen`. The child then misses Ctrl-C, which the host may mean for something else."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def python_command(script: str) -> list[str] | None:
    """For a file of this package. None where Python is frozen or embedded: `sys.executable` is then the host itself."""
    is_python = os.path.basename(sys.executable or "").lower().startswith("python")
    if not is_python or getattr(sys, "frozen", False) or not os.path.isfile(script):
        return None
    # -P keeps the files beside the script from hiding libraries. -S keeps it from running any sitecustomize.
    return [sys.executable, "-P", "-S", script]
