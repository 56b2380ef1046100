"""The simulated period of the selected design and of today's network, each worked out in the background."""

import time
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from wdsdesigner.formats.inp.writer import imported_network
from wdsdesigner.gui.state.background import Report
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.model.checks.faults import network_faults
from wdsdesigner.model.derived.before_works import links_before_works
from wdsdesigner.model.derived.period import has_period
from wdsdesigner.model.design import Design, same_pipes
from wdsdesigner.model.errors import EngineError, InputError
from wdsdesigner.model.network import (
    Junction,
    LinkRole,
    Network,
    Origin,
    lacks_elevation,
    lacks_head,
)
from wdsdesigner.model.project import Project, has_same_inputs
from wdsdesigner.model.requirements import Requirements

if TYPE_CHECKING:
    from wdsdesigner.hydraulics.timeline import Timeline

_LULL = 0.15  # seconds for which a design must stay selected, so that walking along the front simulates none
_FIRST_WAIT = 2.0  # seconds between reports. It doubles, since each has a large map drawn again.


def _todays_inputs(network: Network) -> Origin | Network | None:
    """All that today depends on: the imported file, or else the existing links with their ends."""
    # Without the routes, of which there may be too many to go through at every edit.
    laid = replace(network, links=tuple(k for k in network.links if k.device or k.role == LinkRole.EXISTING))
    links = tuple(link for link in links_before_works(laid) if link.role == LinkRole.EXISTING)
    if all(link.device for link in links):
        return None
    if network.origin:
        return replace(network.origin, renamed_nodes={}, renamed_links={})
    ends = {end for link in links for end in (link.start, link.end)}
    return replace(
        network,
        junctions=tuple(
            Junction(id=j.id, elevation=j.elevation, demands=j.demands)
            for j in network.junctions
            if j.id in ends
        ),
        sources=tuple(replace(s, position=None) for s in network.sources if s.id in ends),
        links=tuple(replace(link, vertices=(), ground=()) for link in links),
        customers=(),  # as in the verdict, they are new demand
    )


def _simulate_today(inputs: Origin | Network, steady_only: bool, show: Report) -> "Timeline | None":
    from wdsdesigner.hydraulics.timeline import todays_timeline

    network = imported_network(inputs) if isinstance(inputs, Origin) else inputs
    lacks_levels = any(map(lacks_head, network.sources)) or any(map(lacks_elevation, network.junctions))
    if lacks_levels or not network.sources or any(network_faults(network)):
        return None
    due, wait = 0.0, _FIRST_WAIT

    def report(growing: "Timeline") -> None:
        """A large model takes minutes over its week, so what there is of it is shown meanwhile."""
        nonlocal due, wait
        if time.monotonic() >= due:
            show(growing.copy())
            due, wait = time.monotonic() + wait, 2 * wait

    project = Project(network=network, requirements=Requirements(steady_only=steady_only))
    try:
        return todays_timeline(project, report)
    except (InputError, EngineError):  # the Problems tab, or the verdict, says what is wrong
        return None


def _simulate_design(project: Project, design: Design, _: Report) -> "Timeline | None":
    from wdsdesigner.hydraulics.timeline import design_timeline

    try:
        return design_timeline(project, design)
    except (InputError, EngineError):
        return None


class Timelines(QObject):
    """`follow` drops each as soon as it is for another design or other inputs."""

    changed = Signal()

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._results = results
        self._todays_worker, self._designs_worker = results.add_worker(), results.add_worker()
        self.has_period = False
        self.today: Timeline | None = None  # perhaps only its first hours, while `awaits_today`
        self.design: Timeline | None = None
        self._project = Project()
        self._todays_inputs: tuple[Origin | Network | None, bool] = (None, False)
        self._as_filed: Timeline | None = None  # today, under the IDs of the imported file
        self._simulated: Design | None = None

    @property
    def awaits_today(self) -> bool:
        return not self._todays_worker.is_idle()

    @property
    def awaits_design(self) -> bool:
        return not self._designs_worker.is_idle()

    def follow(self) -> None:
        before, self._project = self._project, self._results.document.project
        if not has_same_inputs(before, self._project):
            self.has_period = has_period(self._project)
            self._drop_design()
            self._follow_today(before.network.origin)
        self._follow_design()

    def _follow_today(self, origin_before: Origin | None) -> None:
        network, steady_only = self._project.network, not self.has_period
        inputs = _todays_inputs(network)
        if (inputs, steady_only) != self._todays_inputs:
            self._todays_inputs = inputs, steady_only
            self._todays_worker.cancel("today")
            self.today = self._as_filed = None
            if inputs:
                job = partial(_simulate_today, inputs, steady_only)
                self._todays_worker.submit_long("today", job, self._take_today)
        elif network.origin != origin_before:
            self._rename_today()

    def _rename_today(self) -> None:
        self.today, origin = self._as_filed, self._project.network.origin
        if self.today and origin and (origin.renamed_nodes or origin.renamed_links):
            self.today = self.today.copy(origin.renamed_nodes, origin.renamed_links)

    def _take_today(self, timeline: "Timeline | None") -> None:
        self._as_filed = timeline
        self._rename_today()
        self.changed.emit()

    def _drop_design(self) -> None:
        self._designs_worker.cancel("design")
        self.design = self._simulated = None

    def _follow_design(self) -> None:
        results, selected = self._results, self._results.selected
        if selected and self._simulated and same_pipes(selected.design, self._simulated):
            return
        self._drop_design()
        is_fleeting = results.follows_best and results.run.activity not in (Activity.IDLE, Activity.PAUSED)
        if selected and self.has_period and not is_fleeting:
            self._simulated = selected.design
            job = partial(_simulate_design, self._project, selected.design)
            self._designs_worker.submit_long("design", job, self._take_design, _LULL)

    def _take_design(self, timeline: "Timeline | None") -> None:
        self.design = timeline
        self.changed.emit()
