"""Whether the storage tanks together hold the reserve."""

from collections.abc import Iterator, Sequence

import numpy as np

from wdsdesigner.hydraulics.epanet.tank_log import TankLog
from wdsdesigner.hydraulics.solution import Numbers
from wdsdesigner.hydraulics.verdict.verification import TOLERANCE
from wdsdesigner.model.derived.period import LONGEST_REPEAT, moment_name
from wdsdesigner.model.derived.reserve import asks_for_reserve, reserve_volume
from wdsdesigner.model.derived.sizing import as_built
from wdsdesigner.model.derived.tanks import fixed_tanks, storage_tanks, unfilled_tanks
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import tank_volume, tanks_by_id, volume_at
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Fault, Reserve, Shortfall


def _emptiest(project: Project, names: Sequence[str], volumes: Numbers) -> str:
    tanks = tanks_by_id(project.network)
    shares = {
        name: held / (tank_volume(tanks[name]) or 1.0) for name, held in zip(names, volumes, strict=True)
    }
    return min(shares, key=shares.__getitem__, default="")


def starting_reserve(project: Project, design: Design) -> Reserve | None:
    """Where no period is simulated. A tank that the design leaves with no way to be filled holds nothing."""
    if not asks_for_reserve(project):
        return None
    network, tanks, names = project.network, tanks_by_id(project.network), storage_tanks(project.network)
    cut_off = unfilled_tanks(as_built(project, design), fixed_tanks(network))
    levels = {s.id: s.head - s.tank.elevation for s in network.sources if s.tank and s.id not in cut_off}
    volumes = np.array([volume_at(tanks[name], levels[name]) if name in levels else 0.0 for name in names])
    return Reserve(
        asked=reserve_volume(project), least=float(volumes.sum()), tank=_emptiest(project, names, volumes)
    )


def simulated_reserve(project: Project, log: TankLog) -> Reserve | None:
    """Levels run straight from step to step, so the least is at a step."""
    if not (asks_for_reserve(project) and log.times):
        return None
    volumes = log.volumes()
    held = volumes.sum(axis=1)
    step = int((held <= held.min() + TOLERANCE).argmax())
    return Reserve(
        asked=reserve_volume(project),
        least=float(held.min()),
        tank=_emptiest(project, log.tanks.ids, volumes[step]),
        time=log.times[step] if log.tanks.ids else None,
    )


def reserve_misses(
    reserve: Reserve | None, log: TankLog | None = None, tolerance: float = TOLERANCE
) -> Iterator[Shortfall]:
    """By the most that is ever lacking, and from the first time that any is.

    Tanks that are still falling after the longest repeat miss it too, if they are bound to.
    """
    if reserve is None:
        return
    amount, time = reserve.asked - reserve.least, None
    if log and log.tanks.ids:
        if amount > tolerance:
            time = log.times[(log.volumes().sum(axis=1) < reserve.asked - tolerance).argmax()]
        elif log.times[-1] >= LONGEST_REPEAT and log.daily_falls().any():
            time = log.time_to_fall(log.volumes().sum(axis=1), reserve.asked)
            amount = amount if time is None else 1.0
    if amount > tolerance or not reserve.tank:
        case = "" if time is None else moment_name(time)
        yield Shortfall(
            fault=Fault.LOW_RESERVE, place=reserve.tank, amount=max(amount, tolerance), case=case, time=time
        )
