"""Watching other processes, on Linux."""

import time
from pathlib import Path


def eventually(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.05)
    return None


def is_running(pid):
    """A zombie, which nobody has waited for, has ended, and has no command line."""
    try:
        return bool(Path("/proc", pid, "cmdline").read_bytes())
    except OSError:
        return False
