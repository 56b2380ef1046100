"""The manual that ships with the program, in a window of its own."""

import re
from typing import Any

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QColor, QImage, QKeySequence, QShortcut, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QLineEdit, QListWidget, QTextBrowser, QWidget

from wdsdesigner.formats.files import bundled
from wdsdesigner.gui.fitting import resize_within_screen
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.gui.widgets import column, configured, row

PAGES = (
    "tutorial", "window", "requirements", "schemes", "epanet", "tables", "price-lists", "gis", "reports",
    "drawings", "command-line", "files", "python", "method", "benchmarks", "installing", "code",
)  # fmt: skip
_PICTURE_WIDTH = 780
_BESIDE_A_PICTURE = 280  # the contents, the margins and the scroll bar


def anchor_of(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class _Page(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        found = super().loadResource(kind, name)
        if kind == QTextDocument.ResourceType.MarkdownResource.value and found:
            return bytes(found.data()).decode().replace("\\|", "\u2223")  # Qt would show the escape in code
        if kind != QTextDocument.ResourceType.ImageResource.value or not found:
            return found
        picture = QImage.fromData(found)
        picture.setDevicePixelRatio(self.devicePixelRatio())
        room = min(_PICTURE_WIDTH, self.window().width() - _BESIDE_A_PICTURE)
        width = round(min(room * self.devicePixelRatio(), picture.width()))
        return picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)

    def tidy(self, anchor: str) -> None:
        """Qt's Markdown sets its text tightly, and gives headings no anchors."""
        document, target = self.document(), None
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                look = frame.format()
                look.setCellPadding(5)
                look.setBorderCollapse(True)
                look.setBorderBrush(QColor(colours().border))
                frame.setFormat(look)
        block = document.begin()
        while block.isValid():
            if (spacing := block.blockFormat()).headingLevel():
                spacing.setTopMargin(16)
                spacing.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(spacing)
                target = block if anchor_of(block.text()) == anchor else target
            block = block.next()
        top = document.documentLayout().blockBoundingRect(target).top() if target else 0
        self.verticalScrollBar().setValue(round(top))


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("WDS Designer manual")
        resize_within_screen(self, QSize(1060, 800))
        self._paths = [bundled("docs") / f"{name}.md" for name in PAGES]
        self.contents = configured(QListWidget(), maximumWidth=200, spacing=3)
        self.contents.addItems(
            [path.read_text("utf-8").partition("\n")[0].lstrip("# ") for path in self._paths]
        )
        self.page = _Page()
        self.search = QLineEdit(placeholderText="Find on this page")
        self.page.document().setDocumentMargin(16)
        self.search.setMaximumWidth(200)
        self.setLayout(
            row(column(self.search, self.contents, spacing=6), (self.page, 1), margins=(8, 8, 8, 8))
        )
        self.page.sourceChanged.connect(self._follow_page)
        self.contents.currentRowChanged.connect(self._open)
        self.search.returnPressed.connect(self._find)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        self.contents.setCurrentRow(0)

    def _open(self, number: int) -> None:
        if self.page.source().fileName() != self._paths[number].name:
            self.page.setSource(QUrl.fromLocalFile(self._paths[number]))

    def _follow_page(self, source: QUrl) -> None:
        self.contents.setCurrentRow(PAGES.index(source.fileName().removesuffix(".md")))
        self.page.tidy(source.fragment())

    def _find(self) -> None:
        if not self.page.find(self.search.text()):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(self.search.text())


def show_manual(window: QWidget) -> None:
    manual = window.findChild(Manual) or Manual(window)
    manual.show()
    manual.activateWindow()
