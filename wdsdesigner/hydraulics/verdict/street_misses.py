"""What a design lacks between its junctions: at the customers, and over the summits."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Extremes, Measure, Peaks
from wdsdesigner.hydraulics.epanet.period import Step
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import BOTH_WAYS, GROUND_POINT
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.kernels.streets import HIGHEST, LOWEST
from wdsdesigner.hydraulics.verdict.limits import PeriodLimits
from wdsdesigner.model.results import Fault


class StreetExcess(NamedTuple):
    """By customer or by link: how far it is beyond a limit, and at which station."""

    fault: Fault
    amounts: Array
    stations: Array


class AlongStreets(NamedTuple):
    """Over the period, with the time of each."""

    heads: Array  # [station, LOWEST or HIGHEST]
    times: Array
    entry_flows: Array  # by link
    flow_times: Array


def street_measure(solver: CompiledSolver, options: Array, limits: PeriodLimits) -> Measure | None:
    """What to take the peaks of over the period, for `along_streets` to read."""
    all_open = np.full(len(options), BOTH_WAYS, np.uint8)

    def measure(step: Step) -> Array:
        heads = solver.station_heads(options, limits.case, all_open, step.heads, step.flows)
        return np.append(heads * (-1, 1), solver.entry_flows(limits.links, step.flows))

    return measure if len(solver.graph.streets) else None


def along_streets(solver: CompiledSolver, extremes: Extremes) -> AlongStreets:
    peaks, count = extremes.measured, 2 * len(solver.graph.stations)
    if peaks is None:  # EPANET solved no step
        peaks = Peaks(count + len(solver.graph.links))
    values = np.where(np.isfinite(peaks.values), peaks.values, np.nan)
    heads, times = values[:count].reshape(-1, 2) * (-1, 1), peaks.times[:count].reshape(-1, 2)
    return AlongStreets(heads, times, values[count:], peaks.times[count:])


def street_excesses(solver: CompiledSolver, case: Array, heads: Array) -> Iterator[StreetExcess]:
    """From the stations' heads, against the limits of one CASE."""
    stations, links = solver.graph.stations, len(solver.graph.links)
    lowest, highest = heads[:, LOWEST] - stations["ground"], heads[:, HIGHEST] - stations["ground"]
    own = solver.by_customer(np.arange(len(stations)), 0).astype(int)
    too_high = Fault.CUSTOMER_HIGH_STATIC_PRESSURE if case["at_rest"][0] else Fault.CUSTOMER_HIGH_PRESSURE
    yield StreetExcess(Fault.CUSTOMER_LOW_PRESSURE, solver.by_customer(case["least_pressure"] - lowest), own)
    yield StreetExcess(too_high, solver.by_customer(highest - case["most_pressure"]), own)
    amounts = case["least_in_main"] - lowest
    over = np.flatnonzero((stations["kind"] == GROUND_POINT) & (amounts > 0))
    over = over[np.argsort(amounts[over])]  # so that each link's worst is written last
    worst, at = np.zeros(links), np.zeros(links, int)
    worst[solver.streets.street_of[over]], at[solver.streets.street_of[over]] = amounts[over], over
    yield StreetExcess(Fault.ABOVE_GRADE_LINE, worst, at)


def _is_laid(solver: CompiledSolver, options: Array) -> Array:
    """By station."""
    return np.append(options, 1)[np.minimum(solver.streets.street_of, len(options))] > 0


def passed_over(solver: CompiledSolver, options: Array) -> Array:
    """The customers whose street gets no pipe, or who have no street."""
    unlaid = np.flatnonzero(solver.by_customer(~_is_laid(solver, options), False))
    return np.concatenate([unlaid, solver.streets.beyond_reach])


def cut_off(solver: CompiledSolver, paths: Array) -> Array:
    """The customers whose street no water reaches."""
    streets, is_fed = solver.graph.streets, np.append(paths, 1) > 0
    starts, ends = (np.minimum(streets[end], len(paths)) for end in ("start", "end"))
    return np.flatnonzero(
        solver.by_customer(~(is_fed[starts] & is_fed[ends])[solver.streets.street_of], False)
    )


def pressures_at_rest(solver: CompiledSolver, options: Array, heads: Array) -> Array:
    """By customer, from the nodes' heads at rest. NaN for one who has no water."""
    streets = solver.graph.streets
    higher = np.fmax(heads[streets["start"]], heads[streets["end"]])[solver.streets.street_of]
    pressures = np.where(_is_laid(solver, options), higher - solver.graph.stations["ground"], np.nan)
    own, others = solver.streets.twins[:, ~np.isnan(pressures[solver.streets.twins[0]])]
    np.fmax.at(pressures, own, pressures[others])  # a nearer pipe may be of a higher zone
    return solver.by_customer(pressures)
