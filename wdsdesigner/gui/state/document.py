"""The open project, with its undo history."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from wdsdesigner.model.edits.project import set_requirements, with_staleness
from wdsdesigner.model.edits.suggestions import with_suggestions
from wdsdesigner.model.project import Project, has_same_inputs
from wdsdesigner.model.requirements import Layout


def with_window_defaults(project: Project) -> Project:
    """For a project newly made in the window. On the command line, a maximum keeps its published meaning."""
    return set_requirements(project, max_pressure_holds_at_rest=True, where_possible=True)


def choose_layout(project: Project, layout: Layout) -> Project:
    """Nearly every real town has one feeder or a dead end, so a turn to loops asks only for the possible."""
    asked = project.requirements
    turns_to_loops = layout == Layout.LOOPED and asked.layout != layout
    return set_requirements(project, layout=layout, where_possible=asked.where_possible or turns_to_loops)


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
    inputs_about_to_change = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.project = Project()
        self._saved: Project | None = self.project
        self.path: Path | None = None
        self.is_open = False

    def open(self, project: Project, path: Path | None, recovered: bool = False) -> None:
        self.project = project
        self._saved = None if recovered else project
        self.path, self.is_open = path, True
        self.opened.emit()
        self.history.clear()
        self.changed.emit()

    def apply(self, title: str, edit: Callable[..., Project], /, *arguments: Any, **keywords: Any) -> None:
        """Make one undoable edit. One that raises changes nothing."""
        before = self.project
        after = with_suggestions(before, edit(before, *arguments, **keywords))
        if not has_same_inputs(before, after):
            self.inputs_about_to_change.emit()
            if self.project is not before:  # a run has ended and stored its front
                after = with_suggestions(self.project, edit(self.project, *arguments, **keywords))
        if after != self.project:
            self.history.push(_Edit(title, self._show, self.project, with_staleness(self.project, after)))

    def _show(self, project: Project) -> None:
        self.project = project
        self.changed.emit()

    def mark_saved(self, path: Path) -> None:
        self._saved, self.path = self.project, path
        self.changed.emit()

    def has_unsaved_work(self) -> bool:
        """Merely trying runs on a sample is not worth a prompt."""
        project, saved = self.project, self._saved
        if self.path is None and saved:
            asked = saved.requirements
            project = set_requirements(project, layout=asked.layout, where_possible=asked.where_possible)
            project = replace(
                project, front=saved.front, front_is_stale=saved.front_is_stale, settings=saved.settings
            )
        return project != saved
