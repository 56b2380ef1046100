"""A strip above the map for the one thing that the user most needs to know."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton

from wdsdesigner.gui.theme import label


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__(visible=False)
        self.setProperty("role", "banner")
        self.text, self.button = label(wrap=True), QPushButton()
        self._remedy: Callable[[], object] = lambda: None
        self.button.clicked.connect(lambda: self._remedy())
        row = QHBoxLayout(self)
        row.setContentsMargins(14, 5, 14, 5)
        row.addWidget(self.text, 1)
        row.addWidget(self.button)

    def say(self, text: str, offer: str = "", remedy: Callable[[], object] = lambda: None) -> None:
        """Show a message, with a button if there is an `offer`. No text hides the banner."""
        self.text.setText(text)
        self.button.setText(offer)
        self.button.setVisible(bool(offer))
        self._remedy = remedy
        self.setVisible(bool(text))
