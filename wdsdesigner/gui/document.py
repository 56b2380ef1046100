"""The open project, with its undo history."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from wdsdesigner.model.edits import set_requirements
from wdsdesigner.model.project import Design, Project


class _Edit(QUndoCommand):
    def __init__(self, title: str, show: Callable[[Project], None], before: Project, after: Project) -> None:
        super().__init__(title)
        self._show, self._before, self._after = show, before, after

    def redo(self) -> None:
        self._show(self._after)

    def undo(self) -> None:
        self._show(self._before)


class Document(QObject):
    changed = Signal()
    opened = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.project = self._saved = Project()
        self.path: Path | None = None
        self.is_open = False

    def open(self, project: Project, path: Path | None) -> None:
        self.history.clear()
        self.project = self._saved = project
        self.path, self.is_open = path, True
        self.opened.emit()
        self.changed.emit()

    def apply(self, title: str, edit: Callable[..., Project], *arguments: Any, **keywords: Any) -> None:
        """Make one undoable edit."""
        after = edit(self.project, *arguments, **keywords)
        if after != self.project:
            self.history.push(_Edit(title, self._show, self.project, after))

    def record(self, **fields: Any) -> None:
        """Store a run's front or settings, which undo passes over."""
        self.project = replace(self.project, **fields)
        self.changed.emit()

    def _show(self, project: Project) -> None:
        front: tuple[Design, ...] = self.project.front
        self.project = replace(project, front=front, settings=self.project.settings)
        self.changed.emit()

    def mark_saved(self, path: Path) -> None:
        self._saved, self.path = self.project, path
        self.changed.emit()

    def has_unsaved_work(self) -> bool:
        """Merely trying runs on a sample is not worth a prompt."""
        project, saved = self.project, self._saved
        if self.path is None:
            project = set_requirements(project, layout=saved.requirements.layout)
            project = replace(project, front=saved.front, settings=saved.settings)
        return project != saved
