"""Files for other programs: a design for EPANET, and the front as a table."""

import csv
import io
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from wdsdesigner.formats.files import write_text
from wdsdesigner.formats.inp.writer import inp_file, with_pipe_names
from wdsdesigner.formats.tables.cells.delimited import defused
from wdsdesigner.hydraulics.epanet.snapshots import LinkStatuses, connected_part, snapshot_file
from wdsdesigner.model.catalogue import diameter_key
from wdsdesigner.model.checks.faults import project_faults
from wdsdesigner.model.derived.period import has_period, moment_time
from wdsdesigner.model.derived.pipes import diameter_in
from wdsdesigner.model.derived.scenarios import case_named
from wdsdesigner.model.derived.schemes import laid_out
from wdsdesigner.model.derived.size_names import new_pipe_names
from wdsdesigner.model.derived.sizing import as_built, as_it_stands
from wdsdesigner.model.derived.tanks import storage_tanks
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import InputError, listed, named, raise_faults
from wdsdesigner.model.network import LinkRole, Network, has_demand, is_designed
from wdsdesigner.model.project import Project, file_flow_unit
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.results import FrontPoint
from wdsdesigner.model.settings import TradeOff
from wdsdesigner.model.units import MILLIMETRE, show_clock
from wdsdesigner.reports.works import works_in_full


def sizing_notices(project: Project) -> list[str]:
    """What is assumed when the whole base graph is taken as built."""
    links = (link for link in project.network.links if link.role != LinkRole.EXCLUDED and not link.device)
    unsized = [link.id for link in links if link.diameter is None or link.roughness is None]
    return [f"The largest size stands in for {named('link', unsized)}."] if unsized else []


def left_out(whole: Network, network: Network) -> list[str]:
    junctions, links = {j.id for j in network.junctions}, {link.id for link in network.links}
    lost = (
        ("junction", [j.id for j in whole.junctions if j.id not in junctions and has_demand(j)]),
        ("link", [link.id for link in whole.links if link.id not in links]),
    )
    return [f"Left out, since no source reaches them: {named(noun, ids)}." for noun, ids in lost if ids]


def _moment(project: Project, network: Network, time: int) -> tuple[LoadCase, LinkStatuses]:
    from wdsdesigner.hydraulics.epanet.extremes import with_safe_step
    from wdsdesigner.hydraulics.epanet.period import Simulation

    simulation = Simulation(project, network)
    return simulation.snapshot(with_safe_step(simulation, lambda: simulation.steps_at([time])[time]))


def _step_for_small_tanks(project: Project, network: Network) -> int | None:
    """The shorter step with which a design is checked, if any. Only a tank with two links can need one."""
    from wdsdesigner.hydraulics.epanet.extremes import safe_step

    ends = Counter(end for link in network.links for end in (link.start, link.end))
    if not (has_period(project) and any(ends[tank] > 1 for tank in storage_tanks(project.network))):
        return None
    step = safe_step(project, network)
    return step if step != network.times.hydraulic_step else None


def export_inp(
    project: Project, path: Path, design: Design | None, case: str | None = None, title: str = ""
) -> tuple[str, ...]:
    """Write a design, or with None the whole base graph, and return notices. `case` names one scenario."""
    raise_faults(project_faults(project))
    if design is not None:
        project, design = laid_out(project, design)
    whole = as_it_stands(project) if design is None else as_built(project, design)
    snapshot = None if case is None else case_named(project, case)
    network = connected_part(whole, snapshot.closed_links if snapshot else ())
    if not network.junctions:
        raise InputError("No pipe joins a junction to a source, so EPANET would have nothing to solve.")
    network, notices = (
        (whole, sizing_notices(project)) if design is None else (network, left_out(whole, network))
    )
    if snapshot:
        statuses = None
        if moment_time(project, snapshot.name) is not None:
            snapshot, statuses = _moment(project, network, snapshot.time)
        file = snapshot_file(project, network, snapshot, statuses, title=f"{title} Load case: {case}")
    else:
        if design is not None and (step := _step_for_small_tanks(project, network)):
            network = replace(network, times=replace(network.times, hydraulic_step=step))
            notices.append(
                f"The time step is cut to {show_clock(step)}, or a full tank would drain within one."
            )
        file = inp_file(project, network, fine=design is not None, title=title)
        if design is not None and (time := project.requirements.load_cases[0].time):
            notices.append(f"In EPANET, the first load case comes at {show_clock(time)}.")
    if file.lost:
        notices.append(f"Switched off, since what they name is not in the file: {listed(file.lost, 4)}.")
    if (unit := file_flow_unit(project)) != project.units.flow_unit:
        why = ", as it was when imported" if network.origin else ""
        notices.append(f"The file is in {unit}{why}.")
    write_text(path, with_pipe_names(file, new_pipe_names(project, design or Design())).text())
    return tuple(notices)


def diameters_mm(project: Project, design: Design) -> dict[str, float]:
    """The diameter of every link but pumps and valves, once the design is built: 0 where there is no pipe."""
    scheme, pipes = laid_out(project, design)
    return dict.fromkeys((link.id for link in project.network.links if not link.device), 0.0) | {
        link.id: MILLIMETRE.from_si(diameter_in(pipes, link) or 0.0)
        for link in scheme.network.links
        if not link.device
    }


def export_front(project: Project, path: Path, front: Iterable[FrontPoint]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    points = [(point, diameters_mm(project, point.design)) for point in front]
    drawn = dict.fromkeys(link.id for link in project.network.links if not link.device)
    parts = list(dict.fromkeys(link for _, bores in points for link in bores if link not in drawn))
    works = ["; ".join(works_in_full(*laid_out(project, point.design))) for point, _ in points]
    index = project.settings.trade_off or TradeOff.NETWORK_RESILIENCE
    has_names = any(size.pressure_class or size.outside_diameter for size in project.catalogue)
    bores = {diameter_key(size.diameter) for size in project.catalogue}
    needs_names = has_names or len(bores) < len(project.catalogue)
    sized = [link.id for link in project.network.links if is_designed(link) or link.may_replace]
    pipes, named_links = [*drawn, *parts], [*sized, *parts] if needs_names else []
    titles = [*(f"pipe:{k}" for k in pipes), *(f"size:{k}" for k in named_links)]
    last = ["works"] if any(works) else []
    writer.writerow(["cost", "infeasibility", index.replace("-", "_"), *titles, *last])
    for (point, diameters), its_works in zip(points, works, strict=True):
        numbers = (point.cost, point.infeasibility, point.indices.get(index))
        row = (*numbers, *map(diameters.get, pipes))
        names = new_pipe_names(project, point.design) if named_links else {}
        figures = ("" if number is None else f"{number:.13g}" for number in row)
        texts = [*(names.get(link, "") for link in named_links), *([its_works] if last else [])]
        writer.writerow([*figures, *map(defused, texts)])
    write_text(path, text.getvalue())
