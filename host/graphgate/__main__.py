"""The command's entry, which imports nothing large before it is ready for an interrupt."""

import signal
import sys


def main() -> int:
    # While the modules load there is nothing to clean up, so an interrupt may simply end it.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from . import cli

    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
