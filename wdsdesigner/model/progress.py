"""How long work says what it is doing, and is stopped, however deep in other calls it lies."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str], None]

_WATCHER = ContextVar[Watcher | None]("watcher", default=None)


class Interrupted(BaseException):
    """A watcher raises it. It is no error, so nothing that bears errors may catch it."""


def announce(doing: str) -> None:
    """Call it at least twice a second, and only where the work can be dropped."""
    if watcher := _WATCHER.get():
        watcher(doing)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """For this thread. A generator must not yield within it."""
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)
