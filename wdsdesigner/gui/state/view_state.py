"""Which load case or moment is on show, and what the map's colours stand for."""

from collections import deque
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from wdsdesigner.gui.state.case_view import TODAYS_COLOURINGS, CaseView, Colouring, governing_view
from wdsdesigner.gui.state.digest import digest
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.gui.state.timelines import Timelines
from wdsdesigner.model.derived.period import moment_case
from wdsdesigner.model.derived.scenarios import case_named, scenarios
from wdsdesigner.model.derived.supply import can_break
from wdsdesigner.model.derived.taps import junction_for
from wdsdesigner.model.design import Design, same_pipes
from wdsdesigner.model.network import is_outlet
from wdsdesigner.model.project import Project, has_same_inputs
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.results import Assessment, SteadyState

if TYPE_CHECKING:
    from wdsdesigner.hydraulics.timeline import Timeline

_MOST_BREAK_ANALYSES = 8


class LowestPressure(NamedTuple):
    pressure: float
    time: int
    node: str


class _BreakAnalysis(NamedTuple):
    project: Project
    design: Design
    left_short: Mapping[str, float]


class ViewState(QObject):
    """It shows the selected design or, while there is none, the existing network as it is today."""

    changed = Signal()

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._results = results
        self.timelines = Timelines(results)
        # With neither a case nor a time, the governing case is shown.
        self.case: str | None = None
        self.time: int | None = None
        self.colouring = Colouring.SURPLUS
        self.case_view: CaseView | None = None
        self._break_analyses = deque[_BreakAnalysis](maxlen=_MOST_BREAK_ANALYSES)
        results.selection_changed.connect(self._refresh)
        results.findings_changed.connect(self._follow_findings)
        results.run.activity_changed.connect(self._follow_run)
        self.timelines.changed.connect(self._follow_timelines)
        results.document.opened.connect(lambda: self.choose(None, Colouring.SURPLUS))

    @property
    def timeline(self) -> "Timeline | None":
        """That of what is on show, once it is known."""
        if self._results.selected:
            return self.timelines.design
        return None if self._results.awaits_design else self.timelines.today

    def choose(self, case: str | None, colouring: Colouring, time: int | None = None) -> None:
        self.case, self.colouring, self.time = case, colouring, time
        self._refresh()

    def choose_time(self, time: int | None) -> None:
        self.choose(None, self.colouring, time)

    def lowest_today(self) -> LowestPressure | None:
        """Among those who draw water, since the foot of a tank or the inlet of a pump is always low."""
        if self.timelines.today is None:
            return None
        envelope, junctions = (
            self.timelines.today.envelope(),
            self._results.document.project.network.junctions,
        )
        heads = envelope.lowest.heads
        supplied = [(j, head) for j in junctions if (head := heads.get(j.id)) is not None]
        outlets = [pair for pair in supplied if is_outlet(pair[0])] or supplied
        if not outlets:
            return None
        junction, head = min(outlets, key=lambda pair: pair[1] - pair[0].elevation)
        return LowestPressure(head - junction.elevation, envelope.lowest_at[junction.id], junction.id)

    def critical_time(self) -> int | None:
        """Where a load case governs, it is when the critical node is at its lowest in the period."""
        design, timeline = self._results.selected, self.timeline
        if design is None:
            return lowest.time if (lowest := self.lowest_today()) else None
        if design.critical_time is None and timeline:
            network = self._results.scheme().network
            return timeline.envelope().lowest_at.get(junction_for(network, design.critical_node or ""))
        return design.critical_time

    def case_names(self) -> list[str]:
        """The scenarios of the selected design: all but the breaks of pipes that it does not build."""
        design = self._results.selected
        if design is None:
            return []
        scheme, built = self._results.scheme(), set(design.states[design.critical_case].flows)
        if rule := scheme.requirements.breaks:  # where only new pipes break, an old one must be replaced
            built -= {k.id for k in scheme.network.links if not can_break(rule, k)} - set(
                design.design.diameters
            )
        return [s.name for s in scenarios(scheme) if s.broken is None or s.broken in built]

    def colourings(self) -> list[Colouring]:
        """Those on offer, with the usual one first."""
        if (design := self._results.selected) is None:
            return list(TODAYS_COLOURINGS)
        has_zones = len(digest(self._results.document.project, design).zones) > 1
        return [each for each in Colouring if has_zones or each != Colouring.ZONE]

    def _colouring_shown(self) -> Colouring:
        offered = self.colourings()
        return self.colouring if self.colouring in offered else offered[0]

    def _follow_run(self) -> None:
        self.timelines.follow()
        if self._results.run.activity == Activity.STARTING and self.time is not None:
            self.choose_time(None)

    def _follow_findings(self) -> None:
        """A fault may mean that no design is coming, and today is shown in its place."""
        if self._results.selected is None and bool(self.case_view) != bool(self.timeline):
            self._refresh()

    def _follow_timelines(self) -> None:
        if self._results.selected is None or self.time is not None:
            self._refresh()

    def _moment(self, timeline: "Timeline", time: int) -> CaseView:
        project, step = self._results.scheme(), timeline.step_at(time)
        time = timeline.times[step]
        case = moment_case(project, time) if project.requirements.load_cases else LoadCase(time=time)
        envelope = timeline.envelope() if self.timelines.has_period else None
        return CaseView(
            case, timeline.state(step), True, self._colouring_shown(), time=time, envelope=envelope
        )

    def _today(self, timeline: "Timeline") -> CaseView:
        time = self.critical_time() if self.time is None else self.time
        return self._moment(timeline, time or 0)._replace(
            is_today=True,
            is_chosen=self.time is not None,
        )

    def _refresh(self) -> None:
        self.timelines.follow()
        design, timeline = self._results.selected, self.timeline
        if not self.timelines.has_period:
            self.time = None
        self._results.solving.cancel("case", "breaks")
        self.case_view = None
        if design:
            self.case_view = governing_view(self._results.document.project, design)._replace(
                colouring=self._colouring_shown()
            )
            if self.case and self.case not in self.case_names():
                self.case = None
            if self.case:
                self._show_case(design, self.case)
            elif timeline and self.time is not None:
                self.case_view = self._moment(timeline, self.time)
            if self.colouring == Colouring.BREAK:
                self._show_breaks(design.design)
        elif timeline:
            self.case_view = self._today(timeline)
        self.changed.emit()

    def _show_case(self, design: Assessment, name: str) -> None:
        results, project = self._results, self._results.document.project

        def show(state: SteadyState) -> None:
            self._amend(case=case_named(results.scheme(), name), state=state, is_chosen=True, time=None)

        if isinstance(design.states, dict) and name in design.states:  # any other would solve on this thread
            show(design.states[name])
        else:
            results.solving.submit("case", lambda: results.reviewer(project).state(design.design, name), show)

    def _show_breaks(self, design: Design) -> None:
        project = self._results.document.project
        for known in self._break_analyses:
            if same_pipes(known.design, design) and has_same_inputs(known.project, project):
                self._amend(left_short=known.left_short)
                return

        def analyse() -> Mapping[str, float]:
            from wdsdesigner.hydraulics.verdict.breaks import demand_left_short

            return demand_left_short(project, design)

        def show(left_short: Mapping[str, float]) -> None:
            self._break_analyses.append(_BreakAnalysis(project, design, left_short))
            self._amend(left_short=left_short)

        self._results.solving.submit("breaks", analyse, show)

    def _amend(self, **parts: Any) -> None:
        self.case_view = self.case_view and self.case_view._replace(**parts)
        self.changed.emit()
