"""A short note beside a node on the map."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from wdsdesigner.gui.map.symbols import pen
from wdsdesigner.gui.shell.theme import colours

_GAP = 20  # pixels from the node, which clear its label


class Callout(NamedTuple):
    node: str
    text: str
    is_question: bool


def draw_callout(painter: QPainter, area: QRectF, node: QPointF, callout: Callout) -> None:
    """Under the node, or over it at the lower edge."""
    if not area.contains(node):
        return
    theme = colours()
    box = painter.boundingRect(area, Qt.AlignmentFlag.AlignLeft, callout.text).adjusted(-7, -4, 7, 4)
    is_below = node.y() + _GAP + box.height() < area.bottom()
    box.moveTop(node.y() + _GAP if is_below else node.y() - _GAP - box.height())
    box.moveLeft(max(min(node.x() - _GAP, area.right() - box.width() - 4), 4))
    painter.setPen(pen(theme.warning if callout.is_question else theme.muted, 1))
    painter.drawLine(node + QPointF(0, 8 if is_below else -8), QPointF(node.x(), box.center().y()))
    painter.setBrush(QColor(theme.notice if callout.is_question else theme.surface))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(QColor(theme.text))
    painter.drawText(box.adjusted(7, 4, 0, 0), Qt.AlignmentFlag.AlignLeft, callout.text)
