"""Jobs off the window's thread, and getting the solver ready for them."""

import gc
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from wdsdesigner.model.progress import Interrupted, watched_by


@cache
def _load_solver() -> None:
    from wdsdesigner.search import review, warm_up  # noqa: F401  (imported now, so that a run starts at once)

    warm_up.warm_up()
    gc.freeze()  # or each full collection stalls the window while it walks the libraries' objects


Report = Callable[[Any], None]  # takes a long job's result so far


class Background(QObject):
    """Runs jobs in order on one thread, and hands back results on the window's thread.

    Only the latest job of each kind reports, so that a slow answer never overwrites a newer one.
    """

    compiling = Signal(str)  # the message to show, or "" once it is over
    failed = Signal(object)
    _finished = Signal(str, object, object)
    _reported = Signal(object, object, object)

    def __init__(self, parent: QObject, needs_solver: bool = False) -> None:
        super().__init__(parent)
        self._needs_solver = needs_solver
        self._pool = ThreadPoolExecutor(1, "background")
        self._latest: dict[str, Future[Any]] = {}
        self._abandoned: dict[str, threading.Event] = {}
        self._closing = threading.Event()
        self._reported.connect(self._deliver_report, Qt.ConnectionType.QueuedConnection)
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def submit(
        self, kind: str, job: Callable[[], Any], deliver: Callable[[Any], None] = lambda _: None
    ) -> None:
        self.submit_long(kind, lambda _: job(), deliver)

    def submit_long(
        self, kind: str, job: Callable[[Report], Any], deliver: Callable[[Any], None], delay: float = 0.0
    ) -> None:
        """A job stops once it is cancelled, and never starts if that is within `delay` seconds."""
        if self._closing.is_set():
            return
        self.cancel(kind)
        abandoned = self._abandoned[kind] = threading.Event()

        def give_way(_: str) -> None:
            if abandoned.is_set():
                raise Interrupted

        def work() -> Any:
            if not self._prepare() or abandoned.wait(delay):
                return None
            with watched_by(give_way), suppress(Interrupted):
                return job(lambda result: self._reported.emit(abandoned, result, deliver))

        future = self._latest[kind] = self._pool.submit(work)
        future.add_done_callback(lambda done: self._finished.emit(kind, done, deliver))

    def cancel(self, *kinds: str) -> None:
        for kind in kinds:
            if abandoned := self._abandoned.pop(kind, None):
                abandoned.set()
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

    def _deliver_report(
        self, abandoned: threading.Event, result: Any, deliver: Callable[[Any], None]
    ) -> None:
        if not abandoned.is_set():
            deliver(result)

    def _prepare(self) -> bool:
        """Returns False if the window closed first."""
        if not self._needs_solver:
            return True
        from wdsdesigner.search import warm_up

        if _load_solver.cache_info().currsize or warm_up.is_compiled():
            _load_solver()
            return True
        self.compiling.emit(warm_up.compiling_notice())
        if not warm_up.compile_aside(self._closing.is_set):
            return False
        _load_solver()
        self.compiling.emit("")
        return True
