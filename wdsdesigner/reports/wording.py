"""Results in the engineer's words, the same in the window and on the command line."""

from collections.abc import Iterable, Sequence

from wdsdesigner.model.derived.scenarios import has_several_cases
from wdsdesigner.model.edits.designs import differences
from wdsdesigner.model.errors import counted, listed
from wdsdesigner.model.network import LinkRole, is_pump
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import LINK_FAULTS, Assessment, Fault, RunRecord, RunStatistics
from wdsdesigner.model.settings import TradeOff
from wdsdesigner.model.units import Measures

FAULT_WORDS = {
    Fault.UNSUPPLIED: "without supply",
    Fault.LOW_PRESSURE: "short of pressure",
    Fault.SINGLE_PATH: "with a single path",
    Fault.HIGH_PRESSURE: "above the maximum pressure",
    Fault.HIGH_VELOCITY: "above the maximum velocity",
    Fault.LOW_VELOCITY: "below the minimum velocity",
    Fault.HIGH_GRADIENT: "above the maximum head loss",
    Fault.OVER_RATING: "above the pressure rating",
}
INDEX_WORDS = {
    TradeOff.NETWORK_RESILIENCE: "Network resilience",
    TradeOff.TODINI: "Todini's index",
    TradeOff.ENTROPY: "Flow entropy",
    TradeOff.SURPLUS: "Least surplus pressure",
}


def places_with(assessment: Assessment, fault: Fault) -> list[str]:
    return list(dict.fromkeys(miss.place for miss in assessment.shortfalls if miss.fault == fault))


def lacks(assessment: Assessment, most_named: int = 6) -> list[str]:
    """What keeps a design from being feasible, a line for each kind of fault."""
    if places_with(assessment, Fault.UNSOLVED):
        return ["The flows could not be solved"]
    lines = [assessment.epanet_objection] if assessment.epanet_objection else []
    for fault, words in FAULT_WORDS.items():
        if places := places_with(assessment, fault):
            noun = "pipe" if fault in LINK_FAULTS else "junction"
            worst = max(
                (miss for miss in assessment.shortfalls if miss.fault == fault), key=lambda miss: miss.amount
            )
            only_case = list(assessment.states) == [worst.case]
            where = f" (worst: {worst.case})" if worst.case and not only_case else ""
            lines.append(f"{counted(len(places), noun)} {words}: {listed(places, most_named)}{where}")
    if not set(assessment.excused).isdisjoint(miss.place for miss in assessment.shortfalls):
        lines.append("Some are worse than today by more than the tolerance: widen it, or offer duplicates")
    return lines


def agreement(assessment: Assessment) -> str:
    metres = assessment.epanet_difference or 0.0
    if metres > 0.05:  # a model with pumps and valves can have more than one steady state
        return f"Verified in EPANET, which meets the limits with heads up to {metres:,.2f} m apart from these"
    return f"Verified in EPANET: heads agree within {max(1000 * metres, 0.1):.1f} mm"


def provisos(project: Project, assessment: Assessment) -> list[str]:
    """What a verdict of feasible does not cover."""
    found = []
    tolerance = project.requirements.today_tolerance
    origin = project.network.origin
    if assessment.excused and tolerance is not None:
        within = Measures(project.units).pressure.show(tolerance, 1)
        found.append(f"Only held to no worse than today, within {within}: {listed(assessment.excused, 4)}")
    if origin and origin.unmodelled:
        found.append(f"The check does not model {' or '.join(origin.unmodelled)}")
    return found


def cost_breakdown(project: Project, assessment: Assessment) -> str:
    """Empty unless the whole-life cost is asked for."""
    life, money, costs = project.requirements.whole_life, Measures(project.units).money, assessment.costs
    if life is None:
        return ""
    pumping = f" + pumping {money(costs.energy)}" if any(map(is_pump, project.network.links)) else ""
    pipes = f"building {money(costs.construction)} + upkeep {money(costs.upkeep)}"
    return f"{pipes}{pumping}, over {counted(life.years, 'year')}"


def blames_the_existing(project: Project, places: Iterable[str]) -> bool:
    """Whether "no worse than today" is off, and could excuse some of these junctions or links."""
    existing = (link for link in project.network.links if link.role == LinkRole.EXISTING)
    names = (name for link in existing for name in (link.id, link.start, link.end))
    return project.requirements.today_tolerance is None and not set(places).isdisjoint(names)


def index_value(project: Project, index: TradeOff, value: float) -> str:
    return Measures(project.units).pressure.show(value) if index == TradeOff.SURPLUS else f"{value:.3f}"


def critical_node(project: Project, assessment: Assessment, with_case: bool = True) -> str:
    if assessment.critical_node is None or assessment.min_surplus is None:
        return "none is supplied"
    surplus = assessment.min_surplus
    amount = Measures(project.units).pressure.show(abs(surplus), 3 if abs(surplus) < 0.1 else 2)
    case = f" ({assessment.critical_case})" if with_case and has_several_cases(project) else ""
    return f"{assessment.critical_node}, {amount} {'to spare' if surplus >= 0 else 'short'}{case}"


def new_pipes(project: Project, assessment: Assessment) -> str:
    built = [link for link in project.network.links if link.id in assessment.design.diameters]
    return f"{len(built):,}, {Measures(project.units).length.show(sum(k.length for k in built), 0)} in all"


def price_of_loops(project: Project, best: Assessment, branched: Assessment) -> str:
    money = Measures(project.units).money
    if not (best.feasible and branched.cost):
        return money(branched.cost)
    return f"{money(branched.cost)}; the loops add {best.cost / branched.cost - 1:.1%}"


def comparison(project: Project, baseline: Assessment, design: Assessment) -> str:
    extra = design.cost - baseline.cost
    cost = (
        f"{Measures(project.units).money(abs(extra))} {'more' if extra > 0 else 'less'}"
        if extra
        else "same cost"
    )
    added, dropped, resized = map(len, differences(baseline.design, design.design))
    return f"{baseline.design.name}: {cost}; {added} added, {dropped} dropped, {resized} resized"


def statistics_rows(
    project: Project, records: Sequence[RunRecord], found: RunStatistics | None
) -> list[tuple[str, str]]:
    rows = [("Feasible", f"{sum(r.cost is not None for r in records)} of {counted(len(records), 'run')}")]
    if found is None:
        return rows
    money = Measures(project.units).money
    costs = {"Best": found.best, "Mean": found.mean, "Median": found.median, "Worst": found.worst}
    return [
        *rows,
        *((name, money(cost)) for name, cost in costs.items()),
        ("SD", "–" if found.sd is None else money(found.sd)),
        ("CV", "–" if found.cv is None else f"{found.cv:.4f}"),
        ("Best found", f"in {found.times_best_found} of {counted(len(records), 'run')}"),
        ("Evaluations to best", f"{found.evaluations_to_best:,}"),
    ]
