"""The command line. With no command, it opens the window."""

import atexit
import gc
import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence

from wdsdesigner.cli.arguments import parse
from wdsdesigner.cli.failures import INTERRUPTED, PIPE_CLOSED, told
from wdsdesigner.cli.signals import interruption

# A large model is millions of small objects, and at its usual pace the collector takes a third of the time.
_YOUNG_OBJECTS = 100_000


def _open_window(arguments: Namespace) -> int:
    from wdsdesigner.gui.shell.application import open_window

    with interruption() as interrupted:
        status = open_window(arguments.file, interrupted)
        return INTERRUPTED if interrupted() else status


def _run_command(arguments: Namespace) -> int:
    gc.set_threshold(_YOUNG_OBJECTS)
    atexit.register(gc.freeze)  # or Python walks them all several times more as it exits
    from wdsdesigner.cli import commands

    status: int = getattr(commands, arguments.command)(arguments)
    sys.stdout.flush()
    return status


def _settle_streams() -> None:
    """A stream that cannot take what is left would fail again as Python exits, and change the status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    try:
        with interruption(at_once=True):
            arguments = parse(sys.argv[1:] if argv is None else argv)
            if isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(errors="replace")  # an ID may be beyond the console's code page
            return _run_command(arguments) if arguments.command else _open_window(arguments)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except Exception as error:  # left to Python, it would exit with 1, which means "no feasible design"
        return told(error)
    finally:
        _settle_streams()
