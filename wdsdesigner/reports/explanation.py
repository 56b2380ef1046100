"""Why a design is as it is, for the command line: a profile, the greatest losses, and the worst breaks."""

from typing import Any, NamedTuple

from wdsdesigner.model.derived.pipes import Loss, greatest_losses
from wdsdesigner.model.derived.profile import Profiles, Station
from wdsdesigner.model.derived.scenarios import case_named
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import LITRE_PER_SECOND, Measures, Unit
from wdsdesigner.reports.printouts import aligned

_MOST_BREAKS_SHOWN = 10


class Explanation(NamedTuple):
    stations: list[Station]
    losses: list[Loss]
    left_short: dict[str, float]


def explain(project: Project, design: Assessment, node: str) -> Explanation:
    """In the governing load case. With no `node`, the profile ends at the critical one."""
    from wdsdesigner.hydraulics.verdict.breaks import demand_left_short

    state = design.states[design.critical_case]
    case = case_named(project, design.critical_case)
    return Explanation(
        Profiles(project, case, state).to(node or design.critical_node or ""),
        greatest_losses(project, design.design, state),
        demand_left_short(project, design.design),
    )


def _cell(value: float | None, unit: Unit) -> str:
    return "" if value is None else f"{unit.from_si(value):,.2f}"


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
                (s.node, *(_cell(v, length) for v in (s.distance, s.ground, s.required, s.head)))
                for s in explanation.stations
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
            }
            for s in explanation.stations
        ],
        "greatest_losses_m": {loss.link: loss.head for loss in explanation.losses},
        "short_after_break_lps": {
            k: LITRE_PER_SECOND.from_si(flow) for k, flow in explanation.left_short.items()
        },
    }
