"""A design that holds, made cheaper by laying some of its links in two sizes. The verdict decides."""

from dataclasses import replace

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge
from wdsdesigner.model.derived.costs import pays_for_pumping
from wdsdesigner.model.derived.schemes import laid_out, scheme_of
from wdsdesigner.model.derived.tanks import storage_tanks
from wdsdesigner.model.results import CUSTOMER_FAULTS, LINK_FAULTS, Assessment, Fault, Shortfall
from wdsdesigner.search.lessons import Lessons
from wdsdesigner.search.splitting.blends import Blends
from wdsdesigner.search.splitting.cuts import as_design, layable, split_already
from wdsdesigner.search.splitting.descent import MARGIN, Descent
from wdsdesigner.search.splitting.proof import least_pipe_cost
from wdsdesigner.search.splitting.responses import between_sources
from wdsdesigner.search.splitting.slacks import Limit

_MOST_ROUNDINGS, _MOST_VERDICTS = 8, 6
_FIRST_REACH, _REACH_TO_MEND = 0.5, 0.05  # of a link's length
_MORE_THAN_LACKS = 1.5
_FOR_EPANET = 0.01  # metres more to spare, where it alone objects
_WORTH_TELLING = 0.98  # of the cost: a lower bound than this says little
_LIMITS = {
    Fault.LOW_PRESSURE: Limit.LEAST_HEAD,
    Fault.HIGH_PRESSURE: Limit.MOST_HEAD,
    Fault.CUSTOMER_LOW_PRESSURE: Limit.LEAST_AT_STATION,
    Fault.CUSTOMER_HIGH_PRESSURE: Limit.MOST_AT_STATION,
    Fault.ABOVE_GRADE_LINE: Limit.LEAST_AT_STATION,
}


def _descent_from(judge: Judge, options: Array) -> Descent:
    """The period is stood in for by its tightest moment."""
    solver, loads = judge.solver, judge.solver.loads
    highest = solver.static_heads(options)
    if judge.period:
        verdict, lessons = judge.period.verdict(options), Lessons(solver, judge.period)
        lessons.learn_tightest(options, verdict)
        loads = lessons.added_to(loads)
        for peaks in filter(None, (verdict.extremes.heads, verdict.at_rest)):
            highest[: len(peaks.values)] = np.fmax(highest[: len(peaks.values)], peaks.values)
    return Descent(Blends(solver, loads, options), highest)


class _Splitting:
    """One descent, with margins added and links held until the verdict passes its design."""

    def __init__(self, judge: SchemeJudge, found: Assessment) -> None:
        self._judge, self._found = judge, found
        own, pipes = judge.of(found.design.works), laid_out(judge.project, found.design)[1]
        self._solver, self._scheme = own.solver, own.solver.project
        options = own.solver.encode(pipes)
        self.descent = _descent_from(own, options)
        whole = set(split_already(self._scheme, found.design.works))
        self.descent.hold(np.array([link.id in whole for link in self._scheme.network.links]))
        self._mains = between_sources(own.solver.graph, options)
        # No steady state tells what these mains mean for a tank's filling or a pump's energy.
        if pays_for_pumping(self._scheme) or (own.period and storage_tanks(self._scheme.network)):
            self.descent.hold(self._mains)

    def best(self) -> Assessment:
        self.descent.settle(_FIRST_REACH)
        for _ in range(_MOST_VERDICTS):
            self._make_layable()
            design, origins = as_design(self.descent.blends, self._found.design)
            if design == self._found.design:
                break
            verdict = self._judge.assess(design, ask_others=False)
            if verdict.cost >= self._found.cost:
                break
            if verdict.feasible:
                return verdict
            if self.descent.is_spent:
                break
            self._learn(verdict, origins)
            self.descent.settle(_REACH_TO_MEND)
        return self._found

    def _make_layable(self) -> None:
        """Rounding up is safe in a tree, but in a loop it draws water away from somewhere else."""
        descent = self.descent
        for attempt in range(_MOST_ROUNDINGS):
            descent.lay(layable(descent.blends))
            links, options = descent.rules.not_worth_a_change(descent.blends.shares)
            lacks = np.maximum(descent.margins * (descent.margins > MARGIN) / 2 - descent.to_spare(), 0.0)
            if not (len(links) or lacks.any()) or descent.is_spent or attempt == _MOST_ROUNDINGS - 1:
                return
            descent.hold(links, options)
            descent.margins += _MORE_THAN_LACKS * lacks + MARGIN * (lacks > 0)
            descent.settle(_REACH_TO_MEND)

    def _checks_of(self, miss: Shortfall, origins: dict[str, int]) -> Array:
        """Those that stand for a shortfall, if any do."""
        slacks, network, streets = self.descent.slacks, self._scheme.network, self._solver.streets
        if miss.fault not in _LIMITS:
            return np.zeros(0, int)
        if miss.fault in CUSTOMER_FAULTS:
            is_there = streets.customer_of == [each.id for each in network.customers].index(miss.place)
        elif miss.fault in LINK_FAULTS:
            is_there = (streets.street_of == origins[miss.place]) & (streets.customer_of < 0)
        else:
            is_there = np.array([junction.id == miss.place for junction in network.junctions])
        checks = slacks.first[_LIMITS[miss.fault]] + np.flatnonzero(is_there)
        return checks[np.isfinite(self.descent.survey.slacks[checks])]

    def _learn(self, verdict: Assessment, origins: dict[str, int]) -> None:
        """A head that is missed gets a margin. For anything else, the links there stay as they were."""
        descent, links = self.descent, scheme_of(self._judge.project, verdict.design.works).network.links
        slacks, blamed = descent.survey.slacks, np.zeros(len(self._mains), bool)
        if not verdict.shortfalls:
            descent.margins += _FOR_EPANET * (descent.margins > 0)
        for miss in verdict.shortfalls:
            if len(checks := self._checks_of(miss, origins)):
                wanted = slacks[checks].min() + _MORE_THAN_LACKS * miss.amount + MARGIN
                descent.margins[checks] = np.maximum(descent.margins[checks], wanted)
                continue
            is_link = miss.fault in LINK_FAULTS
            there = [k.id for k in links if miss.place in ((k.id,) if is_link else (k.start, k.end))]
            own = [origins[k] for k in there if k in origins and descent.is_open[origins[k]].sum() > 1]
            blamed[own or descent.may_move] = True
        descent.hold(blamed)


def in_two_sizes(judge: SchemeJudge, found: Assessment) -> Assessment:
    """A cheaper design with the same layout and works, which the judge has found feasible, or else `found`.

    Either has a `least_possible_cost` where that is proven. A new design has no `disputes` yet.
    """
    if not (found.feasible and found.design.diameters):
        return found
    splitting = _Splitting(judge, found)
    best, descent = splitting.best(), splitting.descent
    if (
        descent.blends.loads.size_change_price
    ):  # then it may be better only to move the changes that there are
        moving = _Splitting(judge, found)
        moving.descent.is_open &= (
            moving.descent.rules.of_neighbours() | ~moving.descent.blends.is_new[:, None]
        )
        best = min(best, moving.best(), key=lambda each: each.cost)
    least = None if found.period else least_pipe_cost(descent)
    if least is None:
        return best
    least += descent.blends.loads.works_cost + found.costs.energy
    return (
        replace(best, least_possible_cost=min(least, best.cost))
        if least > _WORTH_TELLING * best.cost
        else best
    )
