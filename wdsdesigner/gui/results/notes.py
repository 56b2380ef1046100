"""A few sentences that take the room they need, up to a limit beyond which they scroll."""

import html
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea

from wdsdesigner.gui.widgets import configured, label

_MOST_LINES = 6.5  # the half line shows that there is more


class Notes(QScrollArea):
    def __init__(
        self, most_lines: float = _MOST_LINES, name: str = "Notes on the verdict", role: str = "muted"
    ) -> None:
        super().__init__()
        self._most_lines = most_lines
        self._lines: Sequence[str] = ()
        self._label = label(role=role, wrap=True)
        self._label.setTextFormat(Qt.TextFormat.RichText)
        self._label.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        configured(self, widgetResizable=True, accessibleName=name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(self._label)
        self._label.setAutoFillBackground(False)
        self.viewport().setAutoFillBackground(False)

    def text(self) -> str:
        return "\n".join(self._lines)

    def show_lines(self, lines: Sequence[str]) -> None:
        self._lines = lines
        # A hanging indent tells a sentence that runs on from the next one.
        style = "margin: 0 0 0 12px; text-indent: -12px"
        self._label.setText("".join(f'<p style="{style}">{html.escape(line)}</p>' for line in lines))
        self._fit()

    def _fit(self) -> None:
        most = round(self._most_lines * self.fontMetrics().lineSpacing())
        needed = self._label.heightForWidth(self.width())
        scrolls = (
            Qt.ScrollBarPolicy.ScrollBarAlwaysOn if needed > most else Qt.ScrollBarPolicy.ScrollBarAlwaysOff
        )
        self.setVerticalScrollBarPolicy(scrolls)
        self.setFixedHeight(min(max(needed, 0), most))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()
