"""Why a design is as it is, for the command line: a profile, the greatest losses, and the worst breaks."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from wdsdesigner.model.derived.pipes import Loss, greatest_losses
from wdsdesigner.model.derived.profile import Profiles, Station, ground_line
from wdsdesigner.model.derived.scenarios import case_named
from wdsdesigner.model.derived.schemes import as_judged
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import LITRE_PER_SECOND, Measures, Unit
from wdsdesigner.reports.printouts import aligned

_MOST_BREAKS_SHOWN = 10
_WORTH_A_ROW = 1.0  # metres by which a summit or a dip passes both ends of its pipe


class Explanation(NamedTuple):
    stations: list[Station]
    losses: list[Loss]
    left_short: dict[str, float]


def explain(project: Project, design: Assessment, node: str) -> Explanation:
    """In the governing load case. With no `node`, the profile ends at the critical one."""
    from wdsdesigner.hydraulics.verdict.breaks import demand_left_short

    project, design = as_judged(project, design)
    state = design.states[design.critical_case]
    case = case_named(project, design.critical_case)
    return Explanation(
        Profiles(project, case, state).to(node or design.critical_node or ""),
        greatest_losses(project, design.design, state),
        demand_left_short(project, design.design),
    )


def _cell(value: float | None, unit: Unit) -> str:
    return "" if value is None else f"{unit.from_si(value):,.2f}"


def _turning_points(before: Station, station: Station) -> Iterator[tuple[str, tuple[float | None, ...]]]:
    """The summit and the dip between two stations, with the head taken to fall evenly."""
    line = ground_line([before._replace(on_the_way=()), station])
    if not station.on_the_way:
        return
    ends = (line[0][1], line[-1][1])
    top, bottom = (pick(station.on_the_way, key=lambda point: point[1]) for pick in (max, min))
    found = [(top, "(summit)")] if top[1] > max(ends) + _WORTH_A_ROW else []
    found += [(bottom, "(dip)")] if bottom[1] < min(ends) - _WORTH_A_ROW else []
    for (distance, level), name in sorted(found):
        share = (distance - before.distance) / (station.distance - before.distance)
        yield name, (distance, level, None, before.head + share * (station.head - before.head))


def _profile_rows(stations: Sequence[Station]) -> Iterator[tuple[str, tuple[float | None, ...]]]:
    for before, station in pairwise([*stations[:1], *stations]):
        yield from _turning_points(before, station)
        yield station.node, (station.distance, station.ground, station.required, station.head)


def explanation_text(project: Project, explanation: Explanation) -> str:
    measures = Measures(project.units)
    length, gradient, flow = measures.length, measures.gradient, measures.flow
    worst = sorted(explanation.left_short.items(), key=lambda pair: -pair[1])[:_MOST_BREAKS_SHOWN]
    tables = (
        [
            (
                "Profile",
                *(f"{title} ({length.symbol})" for title in ("Distance", "Ground", "Required", "Head")),
            ),
            *(
                (name, *(_cell(value, length) for value in values))
                for name, values in _profile_rows(explanation.stations)
            ),
        ],
        [
            ("Greatest losses", f"Loss ({length.symbol})", gradient.symbol),
            *(
                (loss.link, _cell(loss.head, length), _cell(loss.gradient, gradient))
                for loss in explanation.losses
            ),
        ],
        [
            ("Worst breaks", f"Demand left short ({flow.symbol})"),
            *((k, _cell(short, flow)) for k, short in worst),
        ],
    )
    return "\n\n".join(aligned(rows, numbers=True) for rows in tables)


def explanation_json(explanation: Explanation) -> dict[str, Any]:
    return {
        "profile": [
            {
                "node": s.node,
                "distance_m": s.distance,
                "ground_m": s.ground,
                "required_m": s.required,
                "head_m": s.head,
                **({"ground_on_the_way_m": s.on_the_way} if s.on_the_way else {}),
            }
            for s in explanation.stations
        ],
        "greatest_losses_m": {loss.link: loss.head for loss in explanation.losses},
        "short_after_break_lps": {
            k: LITRE_PER_SECOND.from_si(flow) for k, flow in explanation.left_short.items()
        },
    }
