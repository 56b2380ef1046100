"""The design in hand: the one of a project's designs that the engineer is working on."""

from dataclasses import replace

from wdsdesigner.model.design import Design, same_pipes
from wdsdesigner.model.edits.project import with_each_design
from wdsdesigner.model.project import Project


def _shelves(project: Project) -> tuple[tuple[Design, ...], ...]:
    return project.kept, (project.what_if,) if project.what_if else (), project.front


def _place(project: Project, design: Design) -> tuple[int, int] | None:
    """Its shelf, and its number there. The same pipes may stand on several, so the closest match counts."""
    matches = (
        ((each is design, each == design, each.found_by == design.found_by), (shelf, number))
        for shelf, designs in enumerate(_shelves(project))
        for number, each in enumerate(designs)
        if same_pipes(each, design)
    )
    return max(matches, default=(None, None))[1]


def successor(before: Project, after: Project, design: Design) -> Design:
    """What an edit of the inputs, or its undoing, has made of a design. It may have renamed its links."""
    if (place := _place(before, design)) is None:
        return design
    shelf, number = place
    old, new = _shelves(before)[shelf], _shelves(after)[shelf]
    return new[number] if len(old) == len(new) else design


def with_in_hand(project: Project, design: Design | None) -> Project:
    """An equal project, which once saved opens on this design."""
    place = design and _place(project, design)
    held = _shelves(project)[place[0]][place[1]] if place else None
    return with_each_design(
        project,
        lambda each: replace(each, is_in_hand=each is held) if each.is_in_hand or each is held else each,
    )


def saved_in_hand(project: Project) -> Design | None:
    return next((each for designs in _shelves(project) for each in designs if each.is_in_hand), None)


def best_of_the_run(project: Project) -> Design | None:
    """By the inputs that the run had."""
    return project.front[-1] if project.front else None
