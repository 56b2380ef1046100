"""One requirement: what is asked, what was found, and the verdict."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wdsdesigner.hydraulics.verdict.verification import TOLERANCE
from wdsdesigner.model.derived.period import has_period
from wdsdesigner.model.errors import counted, listed
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import AT_A_JUNCTION, DEVICE_FAULTS, Assessment, Fault, Shortfall
from wdsdesigner.model.units import Unit, show_minutes
from wdsdesigner.reports import wording
from wdsdesigner.reports.handover.blocks import Alarm
from wdsdesigner.reports.rounding import Bound, beside, limit_text, usual_decimals

MET, NOT_MET, NOT_KNOWN = "Met", Alarm("NOT MET"), Alarm("Not known")
MET_WHERE_SUPPLIED = "Met only where supplied"
_EVENTS = (Fault.UNSUPPLIED, Fault.EMPTY_TANK, *DEVICE_FAULTS)  # which have no figure to give their time


class Check(NamedTuple):
    requirement: str
    asked: str
    found: str
    verdict: str


def sentences(*parts: str) -> str:
    return ". ".join(filter(None, parts))


def of_kind(misses: Iterable[Shortfall], *faults: Fault) -> list[Shortfall]:
    return [miss for miss in misses if miss.fault in faults]


def of_kind_anywhere(misses: Iterable[Shortfall], fault: Fault) -> list[Shortfall]:
    """At junctions and at customers."""
    return [miss for miss in misses if AT_A_JUNCTION.get(miss.fault, miss.fault) == fault]


def places_missing(misses: Sequence[Shortfall]) -> str:
    lines = []
    for fault, words in wording.FAULT_WORDS.items():
        own = sorted(of_kind(misses, fault), key=lambda miss: -miss.amount)
        if places := list(dict.fromkeys(miss.place for miss in own)):
            times = [miss.time for miss in own if miss.time is not None and fault in _EVENTS]
            first = f" (first at {show_minutes(min(times))})" if times else ""
            count = counted(len(places), wording.noun_for(fault))
            lines.append(f"{count} {words}: {listed(places, 6)}{first}")
    return sentences(*lines)


def judged(requirement: str, asked: str, found: str, misses: Sequence[Shortfall]) -> Check:
    return Check(requirement, asked, sentences(found, places_missing(misses)), NOT_MET if misses else MET)


def as_far_as_solved(check: Check, misses: Sequence[Shortfall]) -> Check:
    """A limit is not simply met in steady states that are unsolved, or that leave anyone dry."""
    if check.verdict == MET and any(miss.time is None for miss in of_kind(misses, Fault.UNSOLVED)):
        return check._replace(found="The flows could not be solved", verdict=NOT_KNOWN)
    if check.verdict == MET and of_kind(misses, Fault.UNSUPPLIED, Fault.CUSTOMER_UNSERVED):
        return check._replace(verdict=MET_WHERE_SUPPLIED)
    return check


def period_gap(project: Project, design: Assessment) -> str:
    """Why the period proves nothing. Empty if it was simulated to its end, or if there is none."""
    if has_period(project) and design.period is None:
        return "The period was not simulated"
    times = [miss.time for miss in of_kind(design.shortfalls, Fault.UNSOLVED) if miss.time is not None]
    return f"The period could not be solved at {show_minutes(min(times))}" if times else ""


def as_far_as_simulated(check: Check, project: Project, design: Assessment) -> Check:
    """For a requirement that holds at every step of the period."""
    if check.verdict in (MET, MET_WHERE_SUPPLIED) and (gap := period_gap(project, design)):
        return check._replace(found=sentences(check.found, gap), verdict=NOT_KNOWN)
    return check


def limit_words(value: float | None, unit: Unit, own: int = 0) -> str:
    parts = [] if value is None else [f"{limit_text(value, unit)} {unit.symbol}"]
    return "; ".join(parts + ([f"own limit at {counted(own, 'junction')}"] if own else []))


def figure_words(word: str, value: float, place: str, unit: Unit, bound: Bound | None = None) -> str:
    figure = beside(bound, value, unit, TOLERANCE) if bound else unit.show(value, usual_decimals(value))
    return f"{word} {figure}, {place}"


def at_least_nothing(misses: Sequence[Shortfall]) -> Bound:
    """For a surplus or a margin."""
    return Bound(0.0, is_maximum=False, is_missed=bool(misses))
