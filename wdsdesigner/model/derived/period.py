"""The simulated period: whether a project has one, how long it lasts, and its moments as load cases."""

import math
from dataclasses import replace

from wdsdesigner.model.derived.priced_works import has_new_plant
from wdsdesigner.model.derived.reserve import asks_for_reserve
from wdsdesigner.model.derived.tanks import storage_tanks
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Network
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.units import parse_clock, show_clock

DAY = 86_400
WEEK = 7 * DAY
YEAR = 365 * DAY
LONGEST_REPEAT = 4 * WEEK  # while a tank has not settled
_MOMENT = "Period at "


def _varying_patterns(network: Network) -> list[tuple[float, ...]]:
    used = {d.pattern for j in network.junctions for d in j.demands if d.flow}
    used |= {source.pattern for source in network.sources}
    return [factors for name, factors in network.patterns.items() if name in used and len(set(factors)) > 1]


def _has_memory(network: Network) -> bool:
    """Whether a moment depends on what came before."""
    return any(link.switched for link in network.links) or bool(storage_tanks(network))


def has_period(project: Project) -> bool:
    return not project.requirements.steady_only and changes_with_time(project.network)


def changes_with_time(network: Network) -> bool:
    return bool(_varying_patterns(network)) or _has_memory(network)


def cycle_length(network: Network) -> int:
    """The whole days after which the patterns repeat, and a week if they take longer."""
    step = network.times.pattern_step
    return min(math.lcm(DAY, *(len(factors) * step for factors in _varying_patterns(network))), WEEK)


def period_length(network: Network) -> int:
    """Pumps switch at other times from day to day, so one day is no proof of the next."""
    return max(network.times.duration, WEEK if _has_memory(network) else cycle_length(network))


def must_settle(project: Project) -> bool:
    """Whether the period repeats until each cycle is like the last.

    A tank or a pump that is chosen to fit would otherwise fit the hours at which pumps happen to switch.
    """
    return has_new_plant(project) or asks_for_reserve(project)


def rest_length(network: Network) -> int:
    """With nothing drawn, tanks soon fill, and only the clock and the patterns still change anything."""
    changing = network.times.duration if network.origin else cycle_length(network)  # a file may have timers
    return min(max(2 * DAY, changing), WEEK)


def unfinished_patterns(network: Network, seconds: int) -> list[str]:
    """Those in use that last longer."""
    varying, step = _varying_patterns(network), network.times.pattern_step
    return [
        name
        for name, factors in network.patterns.items()
        if factors in varying and len(factors) * step > seconds
    ]


def moment_name(time: int) -> str:
    return f"{_MOMENT}{show_clock(time)}"


def moment_time(project: Project, name: str) -> int | None:
    """The time of a case that is a moment of the period."""
    if not name.startswith(_MOMENT) or any(case.name == name for case in project.requirements.load_cases):
        return None
    try:
        return parse_clock(name.removeprefix(_MOMENT)) if has_period(project) else None
    except InputError:
        return None


def moment_case(project: Project, time: int) -> LoadCase:
    """The demands of a moment, under the project's limits or, where it has none, the first load case's."""
    asked = project.requirements
    left_to_the_project = {name: None for name, value in vars(asked.limits).items() if value is not None}
    limits = replace(asked.load_cases[0].limits, **left_to_the_project | {"min_velocity": None})
    return LoadCase(name=moment_name(time), time=time, limits=limits)
