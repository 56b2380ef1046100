"""Results in the engineer's words, the same in the window and on the command line."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wdsdesigner.model.derived.customers import connection_ids, customers_to_serve
from wdsdesigner.model.derived.extension import tightest_existing_place
from wdsdesigner.model.derived.period import DAY, has_period
from wdsdesigner.model.derived.priced_works import priced_works
from wdsdesigner.model.derived.scenarios import has_several_cases
from wdsdesigner.model.derived.schemes import as_judged, laid_out
from wdsdesigner.model.derived.widths import size_changes
from wdsdesigner.model.design import Design
from wdsdesigner.model.edits.designs import differences
from wdsdesigner.model.errors import counted, listed, named
from wdsdesigner.model.network import LinkRole, is_pump
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import (
    CUSTOMER_FAULTS,
    DEVICE_FAULTS,
    LINK_FAULTS,
    LOW_PRESSURES,
    TANK_FAULTS,
    Assessment,
    CriticalPoint,
    Fault,
    RunRecord,
    RunStatistics,
    Shortfall,
)
from wdsdesigner.model.settings import TradeOff
from wdsdesigner.model.units import Measures, Units, show_minutes
from wdsdesigner.reports.rounding import before_a_figure, decimals_to_show_a_lack, rounded_up, usual_decimals
from wdsdesigner.reports.works import changed_works, link_differences

_NO_PRESSURE_AT_ALL = 1000.0  # metres short: EPANET is drawing water through a closed pipe
_SHOWN_AS_NOTHING = 0.005
_FAR_APART = 0.05  # metres of head: a model with pumps and valves can have more than one steady state
_NO_STORAGE = "there is no storage tank to hold the reserve"
_NO_MONEY, _NO_SHARE = 0.5, 1e-6  # a gap that is only rounding

STILL_FALLING = "still falling: a longer run should find a cheaper design"
UNTIL_SETTLED = "until it settles"

FAULT_WORDS = {
    Fault.UNFILLED_TANK: "never filled",
    Fault.EMPTY_TANK: "running empty",
    Fault.LOW_RESERVE: "short of the reserve",
    Fault.CUSTOMER_UNSERVED: "not served",
    Fault.ABOVE_GRADE_LINE: "above the grade line",
    Fault.CUSTOMER_LOW_PRESSURE: "short of pressure",
    Fault.UNSUPPLIED: "without supply",
    Fault.LOW_PRESSURE: "short of pressure",
    Fault.SINGLE_PATH: "with a single path",
    Fault.HIGH_PRESSURE: "above the maximum pressure",
    Fault.HIGH_STATIC_PRESSURE: "above the maximum pressure at rest",
    Fault.CUSTOMER_HIGH_PRESSURE: "above the maximum pressure",
    Fault.CUSTOMER_HIGH_STATIC_PRESSURE: "above the maximum pressure at rest",
    Fault.SIZE_GROWS: "wider than the main upstream",
    Fault.HIGH_VELOCITY: "above the maximum velocity",
    Fault.LOW_VELOCITY: "below the minimum velocity",
    Fault.HIGH_GRADIENT: "above the maximum head loss",
    Fault.OVER_RATING: "above the pressure rating",
    Fault.PUMP_BEYOND_CURVE: "beyond the end of the curve",
    Fault.PUMP_WITHOUT_LIFT: "unable to deliver the head",
    Fault.VALVE_FALLS_SHORT: "unable to deliver the setting",
}
INDEX_WORDS = {
    TradeOff.NETWORK_RESILIENCE: "Network resilience",
    TradeOff.TODINI: "Todini's index",
    TradeOff.ENTROPY: "Flow entropy",
    TradeOff.SURPLUS: "Least surplus pressure",
}


def places_with(assessment: Assessment, fault: Fault) -> list[str]:
    return list(dict.fromkeys(miss.place for miss in assessment.shortfalls if miss.fault == fault))


def noun_for(fault: Fault) -> str:
    if fault in CUSTOMER_FAULTS:
        return "customer"
    if fault in DEVICE_FAULTS:
        return "valve" if fault == Fault.VALVE_FALLS_SHORT else "pump"
    return "tank" if fault in TANK_FAULTS else "pipe" if fault in LINK_FAULTS else "junction"


def when(case: str, time: int | None) -> str:
    """For example 'at 31:00' or 'in Fire at J7', or empty."""
    return f"at {show_minutes(time)}" if time is not None else f"in {case}" if case else ""


def case_or_moment(case: str, time: int | None) -> str:
    """For a sentence: a load case in quotes, or 'the period at 31:00'."""
    return f'"{case}"' if time is None else f"the period at {show_minutes(time)}"


def _reserve_mishap(project: Project, miss: Shortfall) -> str:
    if not miss.place:
        return _NO_STORAGE
    since = f"from {show_minutes(miss.time)}" if miss.time else "from the start"
    lack = Measures(project.units).volume.show(miss.amount, 1)
    return f"storage is short of the reserve {since}, by up to {lack}, with tank {miss.place} the emptiest"


def mishap(project: Project, miss: Shortfall) -> str:
    """One shortfall as a clause, such as 'tank 2 runs empty at 4:06'."""
    at = when(miss.case if has_several_cases(project) else "", miss.time)
    if miss.fault == Fault.UNSOLVED:
        return f"the flows do not balance {at}".strip()
    if miss.fault == Fault.LOW_RESERVE:
        return _reserve_mishap(project, miss)
    what = f"is {FAULT_WORDS[miss.fault]}"
    if miss.fault in LOW_PRESSURES and miss.amount < _NO_PRESSURE_AT_ALL:
        by = "just" if miss.amount < _SHOWN_AS_NOTHING else Measures(project.units).pressure.show(miss.amount)
        what = f"is {by} short of pressure"
    elif miss.fault == Fault.ABOVE_GRADE_LINE and miss.amount < _NO_PRESSURE_AT_ALL:
        what = f"rises {Measures(project.units).length.show(miss.amount)} above its grade line"
    elif miss.fault in TANK_FAULTS:
        what = "runs empty" if miss.fault == Fault.EMPTY_TANK else "is never filled"
    return f"{noun_for(miss.fault)} {miss.place} {what} {at}".strip()


def _worst(misses: list[Shortfall]) -> str:
    """When a fault is at its worst or, if that has no measure, when it first comes."""
    worst = max(misses, key=lambda miss: miss.amount)
    timed = [miss.time for miss in misses if miss.time is not None]
    if timed and worst.fault in (Fault.UNSUPPLIED, *TANK_FAULTS, *DEVICE_FAULTS):
        return f" (first at {show_minutes(min(timed))})"
    if worst.time is not None:
        return f" (worst: {worst.place} at {show_minutes(worst.time)})"
    return f" (worst: {worst.case})" if worst.case else ""


def lacks(assessment: Assessment, most_named: int = 6) -> list[str]:
    """What keeps a design from being feasible, a line for each kind of fault."""
    unsolved = [miss for miss in assessment.shortfalls if miss.fault == Fault.UNSOLVED]
    if any(miss.time is None for miss in unsolved):
        return ["The flows could not be solved"]
    lines = [assessment.epanet_objection] if assessment.epanet_objection else []
    if unsolved and not lines:
        lines.append(f"EPANET could not balance the flows {when('', unsolved[0].time)}")
    for fault, words in FAULT_WORDS.items():
        places = places_with(assessment, fault)
        if fault == Fault.LOW_RESERVE and places == [""]:
            lines.append(_NO_STORAGE.capitalize())
        elif places:
            misses = [miss for miss in assessment.shortfalls if miss.fault == fault]
            only_case = not assessment.period and len(assessment.states) == 1
            where = "" if only_case else _worst(misses)
            lines.append(
                f"{counted(len(places), noun_for(fault))} {words}: {listed(places, most_named)}{where}"
            )
    if sooner := [tank for tank in places_with(assessment, Fault.EMPTY_TANK) if tank in assessment.excused]:
        lines.append(f"Today, that comes later for {named('tank', sooner)}")
    if set(assessment.excused).difference(sooner) & {miss.place for miss in assessment.shortfalls}:
        lines.append("Some are worse than today by more than the tolerance: widen it, or offer duplicates")
    return lines


def duration_words(seconds: int) -> str:
    days = round(seconds / DAY)
    return (
        counted(days, "day")
        if abs(seconds - days * DAY) < 3600 and days > 1
        else f"{seconds / 3600:,.0f} hours"
    )


def head_difference(assessment: Assessment, units: Units | None = None) -> str:
    """The most by which EPANET's heads and ours differ in the load cases, rounded up. By default in SI."""
    metres, measures = assessment.epanet_difference or 0.0, Measures(units or Units())
    unit = measures.length if metres > _FAR_APART else measures.diameter
    decimals = 1 if unit.symbol == "mm" else 2
    return f"{max(rounded_up(unit.from_si(metres), decimals), 10.0**-decimals):,.{decimals}f} {unit.symbol}"


def agreement(assessment: Assessment, units: Units | None = None) -> str:
    period, difference = assessment.period, head_difference(assessment, units)
    verified = "Verified in EPANET" + (f" over {duration_words(period.duration)}" if period else "")
    if (assessment.epanet_difference or 0.0) > _FAR_APART:
        return f"{verified}, which meets the limits with heads up to {difference} apart from these"
    return f"{verified}: heads agree within {difference}"


def cost_breakdown(project: Project, assessment: Assessment) -> str:
    """Empty unless the whole-life cost is asked for."""
    life, money, costs = project.requirements.whole_life, Measures(project.units).money, assessment.costs
    if life is None:
        return ""
    parts = {"building": round(costs.construction), "upkeep": round(costs.upkeep)}
    if any(map(is_pump, project.network.links)):
        parts["pumping"] = round(costs.energy)
    running = max(list(parts)[1:], key=parts.__getitem__)
    parts[running] = max(parts[running] + round(assessment.cost) - sum(parts.values()), 0)  # so they add up
    if "pumping" in parts and not parts["upkeep"]:
        del parts["upkeep"]
    terms = " + ".join(f"{name} {money(cost)}" for name, cost in parts.items())
    return f"{terms}, over {counted(life.years, 'year')}"


def nearness_to_the_least(project: Project, assessment: Assessment) -> str:
    """Empty unless it is proven what no sizes for this layout can cost less than."""
    least = assessment.least_possible_cost
    if least is None or not assessment.feasible:
        return ""
    gap = assessment.cost - least
    given = (
        "this layout and these works"
        if priced_works(laid_out(project, assessment.design)[0])
        else "this layout"
    )
    if gap <= max(_NO_MONEY, _NO_SHARE * assessment.cost):
        return f"These sizes are proven cheapest for {given}"
    share = math.ceil(1e4 * gap / assessment.cost) / 1e4
    within = f"{Measures(project.units).money(math.ceil(gap))} ({share:.2%})"
    return f"These sizes are proven within {within} of the cheapest for {given}"


def blames_the_existing(project: Project, places: Iterable[str]) -> bool:
    """Whether "no worse than today" is off, and could excuse some of these junctions or links."""
    existing = (link for link in project.network.links if link.role == LinkRole.EXISTING)
    names = (name for link in existing for name in (link.id, link.start, link.end))
    return project.requirements.today_tolerance is None and not set(places).isdisjoint(names)


def index_value(project: Project, index: TradeOff, value: float) -> str:
    if math.isnan(value):
        return "not defined"
    return Measures(project.units).pressure.show(value) if index == TradeOff.SURPLUS else f"{value:.3f}"


def surplus_words(project: Project, surplus: float) -> str:
    unit = Measures(project.units).pressure
    return unit.show(surplus, decimals_to_show_a_lack(unit.from_si(surplus), usual_decimals(surplus)))


def _place_and_surplus(project: Project, node: str, surplus: float) -> str:
    amount = surplus_words(project, surplus).removeprefix("-")
    is_customer = any(customer.id == node for customer in project.network.customers)
    place = ("customer " if is_customer else "") + before_a_figure(
        node, "with" if surplus >= 0 else "which is"
    )
    return f"{place}{amount} {'to spare' if surplus >= 0 else 'short'}"


def to_spare(project: Project, point: CriticalPoint, with_case: bool = True) -> str:
    text = _place_and_surplus(project, point.node, point.surplus)
    if point.time is not None:
        return f"{text} at {show_minutes(point.time)}"
    if has_period(project) and with_case and not has_several_cases(project):
        return f"{text} ({point.case}, at {show_minutes(project.requirements.load_cases[0].time)})"
    return f"{text} ({point.case})" if with_case and has_several_cases(project) else text


def critical_node(project: Project, assessment: Assessment, with_case: bool = True) -> str:
    node, surplus = assessment.critical_node, assessment.min_surplus
    if node is None or surplus is None:
        return "none is supplied"
    point = CriticalPoint(
        node=node, surplus=surplus, case=assessment.critical_case, time=assessment.critical_time
    )
    return to_spare(project, point, with_case)


def critical_in_new_works(project: Project, assessment: Assessment) -> str:
    """Empty unless the critical node of an extension lies outside it."""
    own = assessment.new_works
    return to_spare(project, own) if own and own.node != assessment.critical_node else ""


def tightest_of_the_existing(project: Project, assessment: Assessment) -> str:
    """Of an extension. Empty if none of the existing network's junctions is supplied."""
    scheme, judged = as_judged(project, assessment)
    if (node := tightest_existing_place(scheme, judged)) is None:
        return ""
    if node == judged.critical_node:
        return critical_node(project, assessment)
    return _place_and_surplus(project, node, {**judged.surplus, **judged.customer_surplus}[node])


class CustomerCounts(NamedTuple):
    """`served` have a pipe and their pressure. `asked` are all but those left out."""

    asked: int
    served: int
    without_supply: int
    short_of_pressure: int
    left_out: int


def customer_counts(project: Project, assessment: Assessment) -> CustomerCounts:
    network = as_judged(project, assessment)[0].network
    dry_junctions = set(places_with(assessment, Fault.UNSUPPLIED))
    dry_links = {link.id for link in network.links if {link.start, link.end} & dry_junctions}
    dry = {
        c.id
        for c, (link, junction) in connection_ids(network)
        if link in dry_links or junction in dry_junctions
    }
    dry.update(places_with(assessment, Fault.CUSTOMER_UNSERVED))
    asked = [customer.id for customer in customers_to_serve(network)]
    dry.update(name for name in asked if name not in assessment.customer_surplus)
    short = set(places_with(assessment, Fault.CUSTOMER_LOW_PRESSURE)) - dry
    left_out = len(network.customers) - len(asked)
    return CustomerCounts(len(asked), len(asked) - len(dry) - len(short), len(dry), len(short), left_out)


def customers_served(project: Project, assessment: Assessment) -> str:
    """Empty without customers."""
    if not project.network.customers:
        return ""
    counts = customer_counts(project, assessment)
    others = {
        "without supply": counts.without_supply,
        "short of pressure": counts.short_of_pressure,
        "more left out": counts.left_out,
    }
    rest = (f"{count:,} {words}" for words, count in others.items() if count)
    return ", ".join([f"{counts.served:,} of {counts.asked:,} served", *rest])


def new_pipes(project: Project, assessment: Assessment) -> str:
    project, assessment = as_judged(project, assessment)
    built = [link for link in project.network.links if link.id in assessment.design.diameters]
    if not built:
        return "None"
    length = Measures(project.units).length.show(sum(link.length for link in built), 0)
    text = f"{length} in {counted(len(built), 'pipe')}"
    if project.requirements.size_change_price:
        return f"{text}, with {counted(size_changes(project, assessment.design), 'change')} of size"
    return text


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
    added, dropped, resized = map(len, link_differences(project, baseline.design, design.design))
    pipes = f"{baseline.design.name}: {cost}; {added} added, {dropped} dropped, {resized} resized"
    return ". ".join([pipes, *changed_works(project, baseline.design, design.design)])


def adaptation(stored: Design, judged: Design) -> str:
    """How a design was changed to suit the inputs. Empty if it is as it was made."""
    changes = zip(("added", "dropped", "resized"), differences(stored, judged), strict=True)
    said = [f"{listed(links, 4)} {how}" for how, links in changes if links]
    if stored.works != judged.works:
        said.append("its works changed")
    if said:
        return f"It had to be adapted to the inputs: {'; '.join(said)}"
    return "It has been adapted since its run" if stored.found_by and stored.found_by.is_adapted else ""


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
