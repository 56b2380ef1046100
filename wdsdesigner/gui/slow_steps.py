"""Imports and exports that are done off the window's thread. One that takes long shows a box, with Cancel."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from wdsdesigner.gui.messages import reporting
from wdsdesigner.gui.state.background import Background
from wdsdesigner.gui.widgets import label
from wdsdesigner.model.errors import InputError

Made = TypeVar("Made")

NOTICEABLE = 250  # milliseconds
_KIND = "slow step"


class SlowSteps(QObject):
    def __init__(self, window: QWidget, worker: Background) -> None:
        super().__init__(window)
        self._window, self.worker, self._doing = window, worker, ""
        self._box: QProgressDialog | None = None
        self._delay = QTimer(self, singleShot=True, interval=NOTICEABLE)
        self._delay.timeout.connect(self._show_box)
        worker.failed.connect(self.cancel)

    def take(
        self,
        doing: str,
        failure: str,
        job: Callable[[], Made],
        then: Callable[[Made], object],
        is_quick: bool = False,
    ) -> None:
        """In place of any step under way. Bad input becomes a message that begins with `failure`."""

        def attempt() -> Made | InputError:
            try:
                return job()
            except InputError as error:
                return error

        def deliver(made: Made | InputError) -> None:
            self.cancel()
            with reporting(self._window, failure):
                if isinstance(made, InputError):
                    raise made
                then(made)

        self.cancel()
        if is_quick:  # at once, or keys meant for the dialog that follows would go to the window
            deliver(attempt())
            return
        self._doing = doing
        self._delay.start()
        self.worker.submit(_KIND, attempt, deliver)

    def cancel(self) -> None:
        self.worker.cancel(_KIND)
        self._delay.stop()
        if box := self._box:
            self._box = None
            box.hide()
            box.deleteLater()

    def _show_box(self) -> None:
        box = self._box = QProgressDialog("", "Cancel", 0, 0, self._window)
        box.setLabel(label(self._doing))
        box.setWindowTitle("WDS Designer")
        box.setWindowModality(Qt.WindowModality.WindowModal)
        box.setMinimumWidth(360)
        box.canceled.connect(self.cancel)
        box.rejected.connect(self.cancel)
        box.show()
