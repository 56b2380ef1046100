"""A tab bar whose tabs move closer together before any of them is scrolled out of sight."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QTabBar

_USUAL_GAP, _LEAST_GAP = 20, 6  # pixels between two titles


class TightTabBar(QTabBar):
    """The style sheet gives it no padding at the sides."""

    def __init__(self) -> None:
        super().__init__()
        self.setDrawBase(False)
        self._gap = _USUAL_GAP

    def fit_into(self, width: int) -> None:
        bare = [
            QTabBar.tabSizeHint(self, tab).width() for tab in range(self.count()) if self.isTabVisible(tab)
        ]
        gap = min(max((width - sum(bare)) // max(len(bare), 1), _LEAST_GAP), _USUAL_GAP)
        if gap != self._gap:
            self._gap = gap
            self.setIconSize(self.iconSize())  # Qt has no other call that lays the tabs out again

    def tabSizeHint(self, index: int) -> QSize:
        return super().tabSizeHint(index) + QSize(self._gap, 0)
