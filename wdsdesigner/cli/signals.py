"""Ctrl+C, and SIGTERM, which acts as it does."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_ECHO = 0.2  # seconds within which a signal is the same one: `timeout` sends to the process, then its group


@contextmanager
def _handled_by(handler: Callable[..., object]) -> Iterator[None]:
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():  # no other may set a handler
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.callback(signal.signal, number, signal.signal(number, handler) or signal.SIG_DFL)
        yield


@contextmanager
def interruption(at_once: bool = False) -> Iterator[Callable[[], bool]]:
    """Tells whether a signal has come. The second, or `at_once` the first, is a KeyboardInterrupt."""
    first = math.inf

    def interrupt(*_: object) -> None:
        nonlocal first
        is_first = first == math.inf
        first = min(first, time.monotonic())
        if (is_first and at_once) or time.monotonic() - first > _ECHO:
            raise KeyboardInterrupt

    with _handled_by(interrupt):
        yield lambda: first < math.inf
