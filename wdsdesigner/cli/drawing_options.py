"""The options for the drawings and the title block."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wdsdesigner.cli.messages import about, flag
from wdsdesigner.model.drawings import TITLE_BLOCK_CAPTIONS, Paper
from wdsdesigner.model.edits.drawings import add_section, set_drawings, set_title_block
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import Units, parse_quantity
from wdsdesigner.reports.drawings.scales import parse_scale


def _length(text: str, units: Units) -> float:
    return parse_quantity(text, "length", units)


_SETTINGS: dict[str, Callable[[str, Units], Any]] = {
    "paper": lambda text, _: next(paper for paper in Paper if paper.lower() == text),
    "scale": lambda text, _: parse_scale(text),
    "valve_spacing": _length,
    "least_summit": _length,
}
DRAWING_OPTIONS = [
    flag(name) for name in (*_SETTINGS, "section", "all_sections", "project_name", *TITLE_BLOCK_CAPTIONS)
]


def with_drawing_options(project: Project, arguments: Namespace) -> Project:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    for name, parse in _SETTINGS.items():
        if name in given:
            with about(name):
                project = set_drawings(project, **{name: parse(given[name], project.units)})
    for path in arguments.section:
        with about("section"):
            project = add_section(project, [place.strip() for place in path.split(",")])
    if arguments.project_name:
        project = replace(project, name=arguments.project_name)
    if arguments.all_sections:
        project = set_drawings(project, sections_of_all=True)
    return set_title_block(project, **{name: given[name] for name in TITLE_BLOCK_CAPTIONS if name in given})
