"""Short jobs off the window's thread, and getting the solver ready for them."""

import gc
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal


@cache
def _load_solver() -> None:
    from wdsdesigner.search import review, warm_up  # noqa: F401  (imported now, so that a run starts at once)

    warm_up.warm_up()
    gc.freeze()  # or each full collection stalls the window while it walks the libraries' objects


class Background(QObject):
    """Runs jobs in order on one thread, and hands back results on the window's thread.

    Only the latest job of each kind reports, so that a slow answer never overwrites a newer one.
    """

    compiling = Signal(str)  # the message to show, or "" once it is over
    failed = Signal(object)
    _finished = Signal(str, object, object)

    def __init__(self, parent: QObject, needs_solver: bool = False) -> None:
        super().__init__(parent)
        self._needs_solver = needs_solver
        self._pool = ThreadPoolExecutor(1, "background")
        self._latest: dict[str, Future[Any]] = {}
        self._closing = threading.Event()
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def submit(
        self, kind: str, job: Callable[[], Any], deliver: Callable[[Any], None] = lambda _: None
    ) -> None:
        if self._closing.is_set():
            return
        self.cancel(kind)
        future = self._latest[kind] = self._pool.submit(lambda: job() if self._prepare() else None)
        future.add_done_callback(lambda done: self._finished.emit(kind, done, deliver))

    def cancel(self, *kinds: str) -> None:
        for kind in kinds:
            if future := self._latest.pop(kind, None):
                future.cancel()

    def is_idle(self) -> bool:
        return not self._latest

    def close(self) -> None:
        self._closing.set()
        self.cancel(*self._latest)
        self._pool.shutdown()

    def _deliver(self, kind: str, future: Future[Any], deliver: Callable[[Any], None]) -> None:
        if self._latest.get(kind) is not future:
            return
        del self._latest[kind]
        if error := future.exception():
            self.failed.emit(error)
        else:
            deliver(future.result())

    def _prepare(self) -> bool:
        """Returns False if the window closed first."""
        if not self._needs_solver:
            return True
        from wdsdesigner.search import warm_up

        if warm_up.is_compiled() or _load_solver.cache_info().currsize:
            _load_solver()
            return True
        self.compiling.emit(warm_up.COMPILING)
        if not warm_up.compile_aside(self._closing.is_set):
            return False
        _load_solver()
        self.compiling.emit("")
        return True
