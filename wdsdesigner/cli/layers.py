"""The import that the options for GIS layers ask for. The libraries for it load only then."""

import math
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from wdsdesigner.cli.arguments import LAYERS
from wdsdesigner.cli.messages import about, tell
from wdsdesigner.formats.gis import LAYER_SUFFIXES
from wdsdesigner.formats.gis.plan import HIGHEST_GROUND, LOWEST_GROUND, NewSource, Place
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import Units, parse_quantity

if TYPE_CHECKING:
    from wdsdesigner.formats.gis.defaults import Files

_USE = ("people", "litres_a_day", "peak_factor")
_CLASSES = {"routes": "roads", "demands": "building_types"}
_OPTIONS = (*LAYERS, *_USE, *_CLASSES.values(), "source", "network_system")


def is_input(arguments: Namespace) -> bool:
    return Path(arguments.input).suffix.lower() in LAYER_SUFFIXES


def _source(text: str, units: Units) -> NewSource:
    try:
        *place, level = text.split(",")
        x, y = map(float, place)
    except ValueError:
        x = y = math.nan
    if not math.isfinite(x + y):
        raise InputError(f'"{text}" is not X,Y,HEAD, such as 448258.4,6236800,249m. Decimals take a point.')
    head = parse_quantity(level, "length", units)
    if not LOWEST_GROUND < head < HIGHEST_GROUND:
        raise InputError(f'"{level}" cannot be the head. The order is X,Y,HEAD.')
    return NewSource(place=Place(point=(x, y)), head=head)


def _files(arguments: Namespace, units: Units) -> "Files":
    from wdsdesigner.formats.gis.defaults import Files

    with about("source"):
        sources = tuple(_source(text, units) for text in arguments.source)
    return Files(
        **{name: getattr(arguments, name) for name in LAYERS},
        sources=sources,
        use={name: value for name in _USE if (value := getattr(arguments, name))},
        classes={purpose: globs for purpose, name in _CLASSES.items() if (globs := getattr(arguments, name))},
        network_system=arguments.network_system or "",
    )


def new_project(arguments: Namespace) -> Project:
    from wdsdesigner.formats.gis.importing import read_routes

    if arguments.routes or arguments.network_system:
        raise InputError("--routes and --network-system need a project or an INP file as INPUT.")
    return read_routes(Path(arguments.input), _files(arguments, Units()))


def added_to(project: Project, arguments: Namespace) -> Project:
    if not any(getattr(arguments, name) for name in _OPTIONS):
        return project
    from wdsdesigner.formats.gis.importing import import_files

    extended = import_files(replace(project, notices=()), _files(arguments, project.units))
    tell(extended.notices)
    return replace(extended, notices=tuple(dict.fromkeys((*project.notices, *extended.notices))))
