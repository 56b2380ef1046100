"""Short ways to set up and arrange widgets."""

from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QLabel,
    QLayout,
    QPushButton,
    QWidget,
)

from wdsdesigner.formats.encodings import CODE_PAGES

Made = TypeVar("Made", bound=QObject)
# A widget or a layout, alone or with its stretch; or a bare stretch.
Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | int
Margins = tuple[int, int, int, int]


def configured(made: Made, **properties: Any) -> Made:
    """Set Qt properties. `role` picks a rule of the style sheet."""
    for name, value in properties.items():
        made.setProperty(name, value)
    return made


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """A label whose text is never taken for markup."""
    return configured(QLabel(text, wordWrap=wrap, textFormat=Qt.TextFormat.PlainText), role=role)


def button_for(action: QAction, role: str = "") -> QPushButton:
    button = configured(QPushButton(action.iconText()), toolTip=action.toolTip(), role=role)
    button.setEnabled(action.isEnabled())
    button.clicked.connect(action.trigger)
    action.enabledChanged.connect(button.setEnabled)
    return button


def encoding_choice(guessing: str) -> QComboBox:
    """The code pages, after a first entry for leaving it to a guess."""
    box = QComboBox()
    box.addItem(guessing, None)
    for page, script in CODE_PAGES.items():
        box.addItem(f"{script} ({page})", page)
    return box


def dialog_buttons(dialog: QDialog) -> QDialogButtonBox:
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


def _box(
    direction: QBoxLayout.Direction, items: tuple[Item, ...], spacing: int, margins: Margins
) -> QBoxLayout:
    box = QBoxLayout(direction)
    box.setSpacing(spacing)
    box.setContentsMargins(*margins)
    for item in items:
        part, stretch = item if isinstance(item, tuple) else (item, 0)
        if isinstance(part, int):
            box.addStretch(part)
        elif isinstance(part, QLayout):
            box.addLayout(part, stretch)
        else:
            box.addWidget(part, stretch)
    return box


def row(*items: Item, spacing: int = 8, margins: Margins = (0, 0, 0, 0)) -> QBoxLayout:
    return _box(QBoxLayout.Direction.LeftToRight, items, spacing, margins)


def column(*items: Item, spacing: int = 0, margins: Margins = (0, 0, 0, 0)) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, items, spacing, margins)


class Panel(QFrame):
    """A plain surface."""

    def __init__(self, layout: QLayout | None = None, role: str = "panel") -> None:
        super().__init__()
        self.setProperty("role", role)
        if layout:
            self.setLayout(layout)
