"""The About box, with the program's licence and the notices of what it is built on."""

from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QPlainTextEdit, QTabWidget, QWidget

from wdsdesigner import __version__
from wdsdesigner.formats.files import bundled
from wdsdesigner.gui.fitting import resize_within_screen
from wdsdesigner.gui.shell.theme import program_icon
from wdsdesigner.gui.widgets import column, label, row

_SUMMARY = (
    "Least-cost layout and pipe sizes for water distribution systems, after Saleh and Tanyimboh (2013). "
    "Designs are verified with EPANET 2.3. Uses Qt under the GNU LGPL, version 3."
)


def _page(path: Path) -> QPlainTextEdit:
    page = QPlainTextEdit(path.read_text(encoding="utf-8"), readOnly=True)
    page.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    return page


class AboutDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("About WDS Designer")
        icon = QLabel(pixmap=program_icon().pixmap(64))
        icon.setFixedWidth(64)
        heading = column(
            QLabel(f"<h3>WDS Designer {__version__}</h3>"), label(_SUMMARY, wrap=True), spacing=4
        )
        resources, pages = bundled("resources"), QTabWidget()
        pages.addTab(_page(resources.parent / "LICENSE"), "&Licence")
        pages.addTab(_page(resources / "notices.txt"), "&Third-party notices")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(row(icon, heading, spacing=16), pages, buttons, spacing=12, margins=(16,) * 4))
        resize_within_screen(self, QSize(760, 580))


def show_about(parent: QWidget) -> None:
    dialog = AboutDialog(parent)
    dialog.exec()
    dialog.deleteLater()
