"""Unexpected errors: into a log, and onto the screen."""

import contextlib
import traceback
from datetime import datetime

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from wdsdesigner import __version__
from wdsdesigner.gui.messages import ask
from wdsdesigner.gui.state.preferences import state_folder
from wdsdesigner.model.errors import EngineError, InputError

_LARGEST_LOG = 1_000_000


class ErrorReporter:
    def __init__(self, window: QWidget) -> None:
        self._window = window
        self._shown: set[str] = set()

    def report(self, error: BaseException) -> None:
        if isinstance(error, InputError | EngineError):
            ask(self._window, "That could not be done.", str(error))
            return
        details = "".join(traceback.format_exception(error))
        log = state_folder() / "errors.log"
        # An error in painting comes again with every frame, and would bury the Save command in dialogs.
        if details in self._shown:
            return
        self._shown.add(details)
        where = ""
        with contextlib.suppress(OSError):
            log.parent.mkdir(parents=True, exist_ok=True)
            if log.exists() and log.stat().st_size > _LARGEST_LOG:
                log.replace(log.with_suffix(".old.log"))
            with log.open("a", encoding="utf-8", errors="replace") as file:
                file.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} WDS Designer {__version__}\n{details}\n")
            where = f"\n\nThe details are in {log}."
        text = "Something went wrong. Your project is still open and can be saved."
        QTimer.singleShot(0, self._window, lambda: ask(self._window, text, f"{error}{where}", more=details))
