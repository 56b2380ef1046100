"""Unexpected errors: into a log, and onto the screen."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from wdsdesigner import __version__
from wdsdesigner.formats.error_log import details, gist, log_error
from wdsdesigner.gui.messages import ask
from wdsdesigner.model.errors import EngineError, InputError


class ErrorReporter:
    def __init__(self, window: QWidget) -> None:
        self._window = window
        self._shown: set[str] = set()

    def report(self, error: BaseException) -> None:
        if isinstance(error, InputError | EngineError):
            ask(self._window, "That could not be done.", str(error))
            return
        more = details(error)
        # An error in painting comes again with every frame, and would bury the Save command in dialogs.
        if more in self._shown:
            return
        self._shown.add(more)
        log = log_error(error, __version__)
        cause = gist(error) + (f"\n\nThe details are in {log}." if log else "")
        text = "Something went wrong. Your project is still open and can be saved."
        QTimer.singleShot(0, self._window, lambda: ask(self._window, text, cause, more=more))
