"""The command line. With no command, it opens the window."""

import io
import os
import sys
from collections.abc import Sequence

from wdsdesigner.cli.arguments import parse
from wdsdesigner.model.errors import EngineError, InputError

BAD_INPUT = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parse(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # an ID may be beyond the console's code page
    try:
        if arguments.command is None:
            from wdsdesigner.gui.shell.application import open_window

            return open_window(arguments.file)
        from wdsdesigner.cli import commands

        status: int = getattr(commands, arguments.command)(arguments)
        sys.stdout.flush()
        return status
    except (InputError, EngineError) as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails too
        return _PIPE_CLOSED
