"""An INP file as a project whose pipes are all candidates, with a notice of every assumption."""

import difflib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from wdsdesigner.formats.files import read_text
from wdsdesigner.formats.inp.reader import Reader, read_network, sections_of
from wdsdesigner.formats.inp.rows import (
    LINK_SECTIONS,
    NODE_SECTIONS,
    SECTIONS,
    Section,
    rows_in,
)
from wdsdesigner.formats.inp.spelling import file_field
from wdsdesigner.formats.inp.versions import newer_content, pressure_ambiguity, unmodelled
from wdsdesigner.model.checks.faults import MOST_ELEMENTS, network_faults
from wdsdesigner.model.derived.drawing import apparent_scale, undistorted
from wdsdesigner.model.derived.loads import peak_time
from wdsdesigner.model.derived.tanks import fixed_tanks, storage_as_filed
from wdsdesigner.model.edits.placing import with_every_place
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.errors import InputError, listed, named, raise_faults
from wdsdesigner.model.network import Network, Origin, nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase, Requirements
from wdsdesigner.model.units import show_clock

_PEAK = "Peak demand"
_MOST_LINES = 15 * MOST_ELEMENTS
_HYDRAULIC = (
    *NODE_SECTIONS,
    *LINK_SECTIONS,
    "DEMANDS",
    "STATUS",
    "PATTERNS",
    "EMITTERS",
    "CONTROLS",
    "OPTIONS",
)


def _sections(text: str, name: str) -> list[Section]:
    if text.count("\n") > _MOST_LINES:
        raise InputError(f"{name}: the file has over {_MOST_LINES:,} lines, which is the most.")
    sections = sections_of(text)
    if not any(rows_in(sections, *NODE_SECTIONS)):
        raise InputError(
            f"{name}: there are no [JUNCTIONS] and no sources, so this is not an EPANET network."
        )
    for noun, names in (("nodes", NODE_SECTIONS), ("links", LINK_SECTIONS)):
        if (count := sum(1 for _ in rows_in(sections, *names))) > MOST_ELEMENTS:
            raise InputError(f"{name}: the file has {count:,} {noun}; the most is {MOST_ELEMENTS:,}.")
    return sections


def _unknown(sections: list[Section]) -> list[Section]:
    return [section for section in sections if section.name and section.name not in SECTIONS]


def _misspelt(sections: list[Section]) -> Iterator[tuple[int, str]]:
    """Passing over what was meant as demands or valves could let a wrong design through."""
    for section in _unknown(sections)[:100]:
        for meant in difflib.get_close_matches(section.name, _HYDRAULIC, 1, 0.8):
            for row in [row for row in section.rows if row.fields][:1]:
                yield row.line, f"this row is under [{section.name}], not an EPANET section. Is it [{meant}]?"


def _file_notices(sections: list[Section]) -> Iterator[str]:
    if not any(row.begins("UNIT") for row in rows_in(sections, "OPTIONS")):
        yield "The file names no flow unit, so it was read in GPM and feet, as EPANET does."
    if stray := next(rows_in(sections, ""), None):
        yield f"Line {stray.line} comes before the first section and was passed over."
    if unknown := [f"[{section.name}]" for section in _unknown(sections)]:
        yield f"EPANET does not know {named('section', unknown)}. Exports hold such text after [END]."
    for name in ("OPTIONS", "REPORT", "BACKDROP"):
        for row in rows_in(sections, name):
            if file_field(name, row) is not None and {"/", "\\"} & set(row.raw.partition(";")[0]):
                yield f"Line {row.line} names another file. Exports name it without its folder."
    if newer := newer_content(sections):
        yield f"Exports keep what only EPANET 2.3 knows, and so need that version: {listed(newer)}."


def _network_notices(network: Network, reader: Reader) -> Iterator[str]:
    pipes = [link for link in network.links if not link.device]
    if unplaced := [node.id for node in nodes_of(network) if not node.position]:
        yield f"There are no coordinates for {named('node', unplaced)}, so places were made up."
    if network.x_scale != 1:
        yield "The coordinates look like longitude and latitude, and are drawn so."
    if pipes and max(link.length for link in pipes) < 1:
        yield "Every pipe is shorter than 1 m. Are the lengths in degrees or kilometres?"
    if closed := [link.id for link in network.links if link.closed and not link.switched]:
        yield f"Closed in the file: {named('link', closed)}. A pipe that a design builds is open."
    if fixed := fixed_tanks(network):
        yield f"Nothing in the file can fill {named('tank', fixed)}, so each is a source of fixed level."
    if reader.pressure_driven:
        yield "The file's demands depend on pressure. Designs are made for the full demands."


def read_inp(path: Path, encoding: str | None = None) -> Project:
    text, notices = read_text(path, encoding)
    notices = [f"{notice} Exports are in UTF-8." for notice in notices]
    sections = _sections(text, path.name)
    reader, as_filed = read_network(text)
    network = undistorted(as_filed)
    faults = sorted([*reader.faults, *_misspelt(sections)])
    raise_faults([f"{path.name}, line {line}: {fault}" for line, fault in faults])
    ambiguity, is_gross = pressure_ambiguity(sections) or ("", False)
    if is_gross:
        raise InputError(f"{path.name}: {ambiguity}")
    notices += filter(None, [ambiguity])
    origin = Origin(
        text=text,
        flow_unit=reader.units.flow_unit,
        pressure_driven=reader.pressure_driven,
        unmodelled=unmodelled(sections),
        storage=storage_as_filed(network),
    )
    network = replace(network, origin=origin, map_scale=apparent_scale(network))
    raise_faults([f"{path.name}: {fault}" for fault in network_faults(network)])
    notices += [*reader.notices, *_file_notices(sections), *_network_notices(network, reader)]
    case = LoadCase()
    if any(demand.pattern for junction in network.junctions for demand in junction.demands):
        case = LoadCase(name=_PEAK, time=peak_time(network))
        notices.insert(0, _peak_notice(case.time))
    return Project(
        name=path.stem,
        description="\n".join(row.raw.strip() for row in rows_in(sections, "TITLE")),
        network=with_every_place(network),
        requirements=Requirements(load_cases=(case,)),
        units=reader.units,
        notices=tuple(notices),
    )


def _peak_notice(time: int) -> str:
    return f"The first load case is the peak demand, at {show_clock(time)}."


def with_design_time(project: Project, time: int) -> Project:
    """The project with its first load case at another time than the peak that the import chose."""
    first, *others = project.requirements.load_cases or (LoadCase(),)
    if time == first.time:
        return project
    moved = f"The first load case is at {show_clock(time)}; the demand peaks at {show_clock(first.time)}."
    notices = tuple(moved if notice == _peak_notice(first.time) else notice for notice in project.notices)
    first = replace(first, time=time, name=LoadCase().name if first.name == _PEAK else first.name)
    return set_requirements(replace(project, notices=notices), load_cases=(first, *others))
