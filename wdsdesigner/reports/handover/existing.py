"""What an extension does to the existing network, in brief."""

import math

from wdsdesigner.model.derived.extension import new_works_places
from wdsdesigner.model.errors import counted, listed
from wdsdesigner.model.network import is_in_the_ground
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import LINK_FAULTS, Assessment
from wdsdesigner.model.units import Measures
from wdsdesigner.reports import wording
from wdsdesigner.reports.handover.blocks import Alarm, Table, facts
from wdsdesigner.reports.handover.checks.row import places_missing
from wdsdesigner.reports.handover.in_force import today_of
from wdsdesigner.reports.handover.period_pressures import LEAST_DROP, drops_from_today
from wdsdesigner.reports.handover.pressures import case_readings
from wdsdesigner.reports.handover.simulated import PeriodResults


def _steady_drops(project: Project, design: Assessment) -> list[tuple[float, str, str]]:
    """In the load cases with no fire, which today has too."""
    todays, drops = today_of(project).standing.loads, []
    for load, case in enumerate(project.requirements.load_cases):
        if case.hydrants or case.name not in todays:
            continue
        for state in case_readings(project, design, load):
            for now, today in zip(state.readings, todays[case.name].lowest.tolist(), strict=True):
                if now.pressure is not None and math.isfinite(today) and today - now.pressure > LEAST_DROP:
                    drops.append((today - now.pressure, now.junction.id, f'in "{case.name}"'))
    return drops


def _greatest_drop(project: Project, design: Assessment, period: PeriodResults | None) -> str:
    if period:
        drops = [(drop, name, "in its lowest pressure") for name, drop in drops_from_today(period).items()]
    else:
        drops = _steady_drops(project, design)
    if not drops:
        return "None"
    drop, name, when = max(drops)
    return f"{Measures(project.units).pressure.show(drop)} below today at {name}, {when}"


def _faults(project: Project, design: Assessment) -> str:
    own, network = new_works_places(project, design), project.network
    old = {k.id for k in network.links if is_in_the_ground(k) and k.id not in design.design.diameters}
    misses = [
        miss
        for miss in design.shortfalls
        if miss.place and (miss.place in old if miss.fault in LINK_FAULTS else miss.place not in own)
    ]
    return Alarm(places_missing(misses))


def effect_on_the_existing(project: Project, design: Assessment, period: PeriodResults | None) -> Table:
    excused = design.excused
    rows = [
        ("Limits missed", _faults(project, design) or ("None" if design.feasible else "")),
        ("Tightest at", wording.tightest_of_the_existing(project, design)),
        ("Greatest drop", _greatest_drop(project, design, period)),
        ("Held to today", f"{counted(len(excused), 'place')}: {listed(excused)}" if excused else ""),
    ]
    return facts("Effect on the existing network", rows)
