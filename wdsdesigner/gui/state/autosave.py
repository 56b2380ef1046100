"""A copy of unsaved work, kept up to date, and offered back if the program was ended without asking."""

import contextlib
import os
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from wdsdesigner.formats.folders import state_folder
from wdsdesigner.formats.project_file import write_project
from wdsdesigner.gui.state.background import Background
from wdsdesigner.gui.state.results import Results
from wdsdesigner.model.edits.designs import set_front
from wdsdesigner.model.edits.in_hand import with_in_hand
from wdsdesigner.model.project import Project

_AFTER_AN_EDIT = 1500  # milliseconds
_DURING_A_RUN = 30_000


class Copy(NamedTuple):
    """The files of one window's copy. The lock is held for as long as that window's process lives."""

    project: Path
    lock: QLockFile

    @classmethod
    def at(cls, project: Path) -> "Copy":
        lock = QLockFile(str(project.with_suffix(".lock")))
        lock.setStaleLockTime(0)  # only the end of its process frees it
        return cls(project, lock)

    def origin(self) -> Path | None:
        """The file that the project was opened from or last saved to."""
        with contextlib.suppress(OSError):
            name = self.project.with_suffix(".origin").read_bytes()
            return Path(os.fsdecode(name)) if name else None
        return None

    def write(self, project: Project, origin: Path | None) -> None:
        self.project.parent.mkdir(parents=True, exist_ok=True)
        if not self.lock.isLocked():
            self.lock.tryLock(0)
        self.project.with_suffix(".origin").write_bytes(os.fsencode(origin or ""))
        write_project(project, self.project)

    def remove(self) -> None:
        with contextlib.suppress(OSError):
            self.project.unlink(missing_ok=True)
            self.project.with_suffix(".origin").unlink(missing_ok=True)
        self.lock.unlock()


def _folder() -> Path:
    return state_folder() / "autosave"


def abandoned_copy() -> Copy | None:
    """The latest copy whose program is gone, now locked by us."""
    with contextlib.suppress(OSError):
        paths = sorted(_folder().glob("*.wdsd"), key=lambda path: path.stat().st_mtime, reverse=True)
        return next((copy for copy in map(Copy.at, paths) if copy.lock.tryLock(0)), None)
    return None


class Autosave(QObject):
    failed = Signal(str)

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._results, self._document = results, results.document
        self._copy = Copy.at(_folder() / f"{uuid.uuid4().hex}.wdsd")
        self._writer = Background(self)
        self._writer.failed.connect(
            lambda error: self.failed.emit(f"Autosave failed, so save your work. {error}")
        )
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._save)
        results.document.changed.connect(lambda: self._save_within(_AFTER_AN_EDIT))
        results.run.reported.connect(lambda: self._save_within(_DURING_A_RUN))

    def adopt(self, copy: Copy) -> None:
        """Carry on in a recovered copy, so that there is no moment without one."""
        self._copy.remove()
        self._copy = copy

    def close(self) -> None:
        self._timer.stop()
        self._writer.close()
        self._copy.remove()

    def leave_copy(self) -> None:
        """Close, with the copy brought up to date for the next start."""
        self._timer.stop()
        self._writer.close()
        self._update()()
        self._copy.lock.unlock()

    def _save_within(self, delay: int) -> None:
        if not self._document.has_unsaved_work() and delay == _AFTER_AN_EDIT:
            delay = 0  # a copy older than the file must not linger
        if not self._timer.isActive() or self._timer.remainingTime() > delay:
            self._timer.start(delay)

    def _save(self) -> None:
        self._writer.submit("save", self._update())

    def _update(self) -> Callable[[], None]:
        """A job that makes the copy what the project is now."""
        document = self._document
        copy = self._copy
        live, in_hand = self._results.live_front(), self._results.in_hand
        project, origin = document.project, document.path
        needed = document.has_unsaved_work() or (live is not None and origin is not None)

        def save() -> None:
            if needed:
                copy.write(
                    with_in_hand(project if live is None else set_front(project, live), in_hand), origin
                )
            else:
                copy.remove()

        return save
