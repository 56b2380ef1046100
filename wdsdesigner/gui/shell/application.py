"""Starting the window, after making sure that Qt can."""

import gc
import os
import sys
from collections.abc import Callable

from wdsdesigner.gui.shell.system_libraries import advice, missing_packages
from wdsdesigner.model.errors import EngineError

_SIGNAL_CHECK = 200  # milliseconds; Python hears of a signal only when it runs


def _check_display() -> None:
    """Qt aborts, rather than raising, when it has no display or lacks a library."""
    if sys.platform != "linux" or os.environ.get("QT_QPA_PLATFORM", "xcb") != "xcb":
        return
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise EngineError(
            "There is no display to open the window on. For the commands, see wdsdesigner --help."
        )
    if not os.environ.get("WAYLAND_DISPLAY") and (packages := missing_packages()):
        raise EngineError(advice(packages))


def share_the_interpreter() -> None:
    """Each call from Qt into Python waits for a busy thread to yield, which by default takes 5 ms.

    A full collection of garbage holds up every thread, and a town's checks would start one every second.
    """
    sys.setswitchinterval(0.0002)
    gc.set_threshold(20_000)


def open_window(source: str | None, interrupted: Callable[[], bool]) -> int:
    """Once `interrupted`, it ends with no question, and leaves unsaved work for the next start to offer."""
    _check_display()
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from wdsdesigner.gui.shell.main_window import MainWindow
    from wdsdesigner.gui.shell.theme import program_icon

    share_the_interpreter()
    app = QApplication(sys.argv[:1])
    app.setApplicationName("WDS Designer")
    app.setWindowIcon(program_icon())
    window = MainWindow()
    sys.excepthook = lambda _kind, error, _trace: window.errors.report(error)
    window.show()

    def begin() -> None:
        if not window.files.offer_recovery() and source:
            window.files.open(source)

    def leave_if_interrupted() -> None:
        if interrupted():
            app.exit()  # which ends any dialog too
            window.workspace.tabs.commit_typing()

    watch = QTimer(window, interval=_SIGNAL_CHECK)
    watch.timeout.connect(leave_if_interrupted)
    watch.start()
    QTimer.singleShot(0, begin)
    status = app.exec()
    if window.isVisible():
        window.abandon()
    return status
