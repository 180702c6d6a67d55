"""The `remanopt` command, and `python -m remanopt`."""

import os
import signal


def main() -> None:
    # The imports take a moment, and a KeyboardInterrupt within them ends in a traceback, or in another error.
    handler = signal.getsignal(signal.SIGINT)
    if handler is signal.default_int_handler:
        signal.signal(signal.SIGINT, lambda *_: os._exit(130))
    from .interface import cli

    signal.signal(signal.SIGINT, handler)
    cli.main()


if __name__ == "__main__":
    main()
