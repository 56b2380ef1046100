"""The exit statuses, and what is said of an error."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from wdsdesigner import __version__
from wdsdesigner.model.errors import EngineError, InputError

NOT_FOUND = 1
BAD_INPUT = 2
UNEXPECTED = 3
INTERRUPTED = 130
PIPE_CLOSED = 141


def told(error: BaseException, loss: str = "") -> int:
    """Say what went wrong, and what is lost by it. Returns the status for it."""
    from wdsdesigner.formats.error_log import details, gist, log_error

    if isinstance(error, InputError | EngineError):
        status, lines = BAD_INPUT, [str(error), loss]
    else:
        log = log_error(error, __version__)
        more = f"The details are in {log}." if log else details(error).rstrip()
        status, lines = UNEXPECTED, [f"Something went wrong: {gist(error)}", loss, more]
    with suppress(OSError):  # standard error may be what failed
        print(*filter(None, lines), sep="\n", file=sys.stderr)
    return status


class Failures:
    """Of steps that do not depend on one another, so that each is tried."""

    def __init__(self) -> None:
        self.status = 0

    def add(self, error: BaseException, loss: str) -> None:
        self.status = max(self.status, told(error, loss))

    @contextmanager
    def borne(self, loss: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.add(error, loss)

    def writing(self, path: Path) -> AbstractContextManager[None]:
        return self.borne(f"{path} was not written.")
