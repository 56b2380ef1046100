"""Files for other programs: a design for EPANET, and the front as a table."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from wdsdesigner.formats.files import write_text
from wdsdesigner.formats.inp_writer import connected_part, inp_text
from wdsdesigner.model.checks import project_faults
from wdsdesigner.model.errors import InputError, named, raise_faults
from wdsdesigner.model.network import LinkRole, has_demand
from wdsdesigner.model.project import Design, Project
from wdsdesigner.model.results import FrontPoint
from wdsdesigner.model.sizing import as_built, as_it_stands
from wdsdesigner.model.units import MILLIMETRE, show_clock


def sizing_notices(project: Project) -> list[str]:
    """What is assumed when the whole base graph is taken as built."""
    links = (link for link in project.network.links if link.role != LinkRole.EXCLUDED)
    unsized = [link.id for link in links if link.diameter is None or link.roughness is None]
    return [f"The largest size stands in for {named('link', unsized)}."] if unsized else []


def export_inp(project: Project, path: Path, design: Design | None) -> tuple[str, ...]:
    """Write a design, or with None the whole base graph, and return notices."""
    raise_faults(project_faults(project))
    whole = as_it_stands(project) if design is None else as_built(project, design)
    network = connected_part(whole)
    if not network.junctions:
        raise InputError("No pipe joins a junction to a source, so EPANET would have nothing to solve.")
    if design is None:
        network, notices = whole, sizing_notices(project)
    else:
        kept = {*network.junctions, *network.links}
        lost = (
            ("junction", [j.id for j in whole.junctions if j not in kept and has_demand(j)]),
            ("pipe", [link.id for link in whole.links if link not in kept]),
        )
        notices = [
            f"Left out, since no source reaches them: {named(noun, ids)}." for noun, ids in lost if ids
        ]
        if time := project.requirements.load_cases[0].time:
            notices.append(f"In EPANET, the demands that it is designed for come at {show_clock(time)}.")
    write_text(path, inp_text(project, network))
    return tuple(notices)


def diameters_mm(project: Project, design: Design) -> dict[str, float]:
    """The diameter of every link once the design is built: 0 where there is no pipe."""
    return {
        link.id: MILLIMETRE.from_si(
            (link.diameter or 0.0) if link.role == LinkRole.EXISTING else design.diameters.get(link.id, 0.0)
        )
        for link in project.network.links
    }


def export_front(project: Project, path: Path, front: Iterable[FrontPoint]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    pipes = (f"pipe:{link.id}" for link in project.network.links)
    writer.writerow(["cost", "infeasibility", "network_resilience", *pipes])
    for point in front:
        numbers = (point.cost, point.infeasibility, point.network_resilience)
        row = (*numbers, *diameters_mm(project, point.design).values())
        writer.writerow("" if number is None else f"{number:.13g}" for number in row)
    write_text(path, text.getvalue())
