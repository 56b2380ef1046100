from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QLabel, QPlainTextEdit, QWidget

from wdsdesigner import __version__
from wdsdesigner.gui.shell.about import show_about


def test_the_about_box_shows_the_version_the_licence_and_the_notices(qtbot):
    parent, seen = QWidget(), []
    qtbot.addWidget(parent)

    def read_and_close():
        dialog = QApplication.activeModalWidget()
        seen.extend(label.text() for label in dialog.findChildren(QLabel))
        seen.extend(page.toPlainText() for page in dialog.findChildren(QPlainTextEdit) if page.isReadOnly())
        dialog.reject()

    QTimer.singleShot(0, read_and_close)
    show_about(parent)
    for words in (__version__, "the WDS Designer authors", "GNU Lesser General Public License"):
        assert words in "\n".join(seen)
