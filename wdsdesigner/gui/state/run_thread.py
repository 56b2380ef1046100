"""The thread that steps a run and relays its snapshots."""

import threading
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QThread, Signal

from wdsdesigner.gui.state.digest import digest
from wdsdesigner.model.project import Project
from wdsdesigner.search.watch import Watch

if TYPE_CHECKING:
    from wdsdesigner.search.run import Run


class _Dropped(BaseException):
    """Ends a run at once, and without a last report."""


class RunThread(QThread):
    reported = Signal(object)
    announced = Signal(str)
    failed = Signal(object)

    def __init__(self, run: "Run", project: Project, parent: QObject) -> None:
        super().__init__(parent)
        self._run, self._project = run, project
        self._stopping = threading.Event()
        self._is_dropped = False
        self._going = threading.Event()
        self._going.set()

    def run(self) -> None:
        try:
            for snapshot in self._run.snapshots(Watch(self._is_stopping, self.announced.emit)):
                digest(self._project, snapshot.best)
                self.reported.emit(snapshot)
                self._going.wait()
        except _Dropped:
            pass
        except Exception as error:  # whatever it is, the window must hear that the run is over
            self.failed.emit(error)

    def _is_stopping(self) -> bool:
        if self._is_dropped:
            raise _Dropped
        return self._stopping.is_set()

    def drop(self) -> None:
        self._is_dropped = True
        self.stop()
        self.wait()

    def pause(self) -> None:
        self._going.clear()

    def resume(self) -> None:
        self._going.set()

    def stop(self) -> None:
        self._stopping.set()
        self._going.set()
