"""Message boxes whose text is never taken for markup, and the waiting cursor."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from wdsdesigner.model.errors import EngineError, InputError

Button = QMessageBox.StandardButton


def ask(parent: QWidget, text: str, detail: str = "", buttons: Button = Button.Ok, more: str = "") -> Button:
    """Show a warning or a question, and return the button pressed."""
    box = QMessageBox(
        QMessageBox.Icon.Warning, "WDS Designer", f"{text}\n\n{detail}".strip(), buttons, parent
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDetailedText(more)
    answer = Button(box.exec())
    box.deleteLater()
    return answer


@contextmanager
def reporting(parent: QWidget, failure: str) -> Iterator[None]:
    """Turn bad input into a message."""
    try:
        yield
    except (InputError, EngineError) as error:
        ask(parent, failure, str(error))


@contextmanager
def waiting() -> Iterator[None]:
    """A table near the limit of size takes seconds."""
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QApplication.restoreOverrideCursor()


def confirmed(parent: QWidget, question: str, detail: str = "") -> bool:
    return ask(parent, question, detail, Button.Yes | Button.Cancel) == Button.Yes
