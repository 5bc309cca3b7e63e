"""The `epidtm` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command line, and gives its exit status."""
    # Python's handler would only note Ctrl-C, for code that never comes to run.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command_line(["epidtm", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
