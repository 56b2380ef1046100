"""How long work says what it is doing, and is stopped, however deep in other calls it lies."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str], None]

_WATCHERS = ContextVar[tuple[Watcher, ...]]("watchers", default=())


class Interrupted(BaseException):
    """A watcher raises it. It is no error, so nothing that bears errors may catch it."""


def announce(doing: str) -> None:
    """Call it at least twice a second, and only where the work can be dropped."""
    for watcher in _WATCHERS.get():
        watcher(doing)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """In this thread, besides any others. A generator must not yield within it."""
    token = _WATCHERS.set((*_WATCHERS.get(), watcher))
    try:
        yield
    finally:
        _WATCHERS.reset(token)
