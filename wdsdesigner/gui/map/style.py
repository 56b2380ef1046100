"""How each node, link and customer is to look, for the base graph, for today or for a design."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from wdsdesigner.gui.map.geometry import Array
from wdsdesigner.gui.map.shading import customer_pressures, pressures_in, shading_of, zone_shading
from wdsdesigner.gui.map.works_style import WorksStyle
from wdsdesigner.gui.state.case_view import CaseView, Colouring, governing_view
from wdsdesigner.gui.state.customers import customer_arrays
from wdsdesigner.gui.state.digest import digest
from wdsdesigner.model.derived.drawing import course, places, point_at
from wdsdesigner.model.derived.ground import summit
from wdsdesigner.model.derived.hanging import Hanging
from wdsdesigner.model.derived.loads import limits_in, pressure_bands
from wdsdesigner.model.derived.pipes import diameter_in
from wdsdesigner.model.derived.schemes import as_judged, laid_out
from wdsdesigner.model.derived.size_names import pipe_names
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import Problem
from wdsdesigner.model.network import LinkRole, Network, is_in_the_ground, nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import (
    CUSTOMER_FAULTS,
    DEVICE_FAULTS,
    LINK_FAULTS,
    PIPE_FAULTS,
    Assessment,
    Fault,
)
from wdsdesigner.model.units import Measures
from wdsdesigner.reports.wording import critical_in_new_works, critical_node, places_with
from wdsdesigner.reports.works import Renewal, link_differences, sizes_by_link

THINNEST, _THICKEST = 2.0, 8.0
_MANY_PLACES = 150
_ROLES = {role: number for number, role in enumerate(LinkRole)}


def _among(elements: Sequence[Any], ids: Collection[str]) -> Array:
    chosen = set(ids)
    return (
        np.array([element.id in chosen for element in elements], bool)
        if chosen
        else np.zeros(len(elements), bool)
    )


def _having(network: Network, fault: Fault, ids: Collection[str]) -> Array:
    if fault in CUSTOMER_FAULTS:
        return customer_arrays(network).among(ids)
    return _among(network.links if fault in LINK_FAULTS else nodes_of(network), ids)


def _summits(network: Network, chosen: Array) -> Array:
    """The place of each chosen link's highest ground."""
    links = [network.links[number] for number in np.flatnonzero(chosen)]
    at, found = places(network) if links else {}, []
    for link in links:
        if link.ground and (points := course(link, at)):
            share, _ = summit(link) or max(link.ground, key=lambda point: point[1])
            found.append(point_at(points, share))
    return np.array(found, float).reshape(-1, 2)


class MapStyle:
    """Arrays by link, by node or by customer, in the order of the design's scheme."""

    def __init__(
        self,
        project: Project,
        assessment: Assessment | None,
        baseline: Design | None = None,
        case_view: CaseView | None = None,
        obstacles: Sequence[Problem] = (),
    ) -> None:
        about = digest(project, assessment) if assessment else None
        changes: tuple[Sequence[str], ...] = ((), (), ())
        if assessment and baseline:
            changes = link_differences(project, baseline, assessment.design)
        self.former_names = (
            pipe_names(project, Design()) | sizes_by_link(*laid_out(project, baseline)) if baseline else {}
        )
        self.offered = project
        if assessment:
            project, assessment = as_judged(project, assessment)
        design = assessment.design if assessment else Design()
        self.works = WorksStyle(project, design)
        links = project.network.links
        nodes = nodes_of(project.network)
        sources = project.network.sources
        self.measures = Measures(project.units)
        self.has_design = assessment is not None
        # Then nodes and customers are a pale ground from afar, or they would hide the design.
        self.is_town = self.has_design and len(nodes) + len(project.network.customers) > _MANY_PLACES
        self.names = pipe_names(project, design)
        roles = np.array([_ROLES[link.role] for link in links], int)
        self.existing, self.required, self.excluded = (
            roles == _ROLES[role] for role in (LinkRole.EXISTING, LinkRole.REQUIRED, LinkRole.EXCLUDED)
        )
        self.diameters = np.array([diameter_in(design, link) or 0.0 for link in links])
        self.relined, self.replaced = (_among(links, self.works.renewed(how)) for how in Renewal)
        sizes = [size.diameter for size in project.catalogue] + self.diameters[self.diameters > 0].tolist()
        smallest = min(sizes, default=0.0)
        largest = max(sizes, default=0.0)
        share = (self.diameters - smallest) / (largest - smallest) if largest > smallest else 0.3
        self.widths = np.where(self.diameters > 0, THINNEST + share * (_THICKEST - THINNEST), 0.0)
        self.devices = [
            (number, link) for number, link in enumerate(links) if link.device or link.check_valve
        ]
        self.widths[[number for number, link in self.devices if link.device and self.existing[number]]] = (
            THINNEST
        )
        self.existing &= ~self.replaced
        self.existing[[number for number, link in self.devices if not is_in_the_ground(link)]] = False
        self.tanks = np.array(
            [False] * (len(nodes) - len(sources)) + [bool(source.tank) for source in sources], bool
        )
        self.emitters = np.array(
            [j.has_emitter for j in project.network.junctions] + [False] * len(sources), bool
        )
        self.directions, self.shading = np.zeros(len(links)), None
        self.is_waiting = bool(
            case_view and case_view.colouring == Colouring.BREAK and case_view.left_short is None
        )
        self.faults = {fault: _having(project.network, fault, ()) for fault in Fault}
        self.left_out = customer_arrays(project.network).left_out
        if assessment and not case_view:
            case_view = governing_view(project, assessment)
        if case_view:
            flows = case_view.state.flows
            self.directions = np.sign(np.array([flows.get(link.id, 0.0) for link in links]).round(7))
            self.shading = (
                zone_shading(project, about.zones)
                if about and case_view.colouring == Colouring.ZONE
                else shading_of(project, assessment, case_view)
            )
        if assessment and case_view:
            for fault in {miss.fault for miss in assessment.shortfalls}:
                self.faults[fault] = _having(project.network, fault, places_with(assessment, fault))
            if case_view.envelope and assessment.shortfalls:
                self._keep_faults_of_the_moment(project, case_view)
        if not assessment:
            unservable = [name for problem in obstacles for name in problem.customers]
            self.faults[Fault.CUSTOMER_UNSERVED] = customer_arrays(project.network).among(unservable)
        over_the_top = _among(links, [name for problem in obstacles for name in problem.links])
        self.summits = _summits(project.network, over_the_top | self.faults[Fault.ABOVE_GRADE_LINE])
        single = about.hanging if about else Hanging()
        self.hanging_links, self.gates = _among(links, single.links), _among(nodes, single.gates)
        self.faulty_links = np.any([self.faults[fault] for fault in PIPE_FAULTS], axis=0)
        self.faulty_devices = np.any([self.faults[fault] for fault in DEVICE_FAULTS], axis=0)
        self.shut = _among(links, case_view.case.closed_links if case_view else ())
        self.burning = _among(
            nodes, case_view.case.extra_demands.keys() & set(case_view.case.hydrants) if case_view else ()
        )
        self.compares = bool(assessment and baseline)
        self.added, self.dropped, self.resized = (_among(links, self.works.parts_of(ids)) for ids in changes)
        self.critical = assessment.critical_node if assessment else None
        elsewhere = bool(assessment and case_view and case_view.case.name != assessment.critical_case)
        lead = "Critical" if assessment and self.critical in assessment.customer_surplus else "Critical node"
        self.critical_text = (
            f"{lead} {critical_node(project, assessment, with_case=elsewhere)}" if assessment else ""
        )
        own = assessment.new_works if assessment else None
        self.critical_in_new_works = own.node if own and own.node != self.critical else None
        self.new_works_text = f"New works: {critical_in_new_works(project, assessment)}" if assessment else ""
        self.is_today = bool(case_view and case_view.is_today)

    def _keep_faults_of_the_moment(self, project: Project, case_view: CaseView) -> None:
        """Or a town that runs dry on the sixth day would be crossed out at every hour."""
        pressures = pressures_in(project, case_view.state)
        least, most = np.array(pressure_bands(project, case_view.case)).T
        for fault, now in (
            (Fault.UNSUPPLIED, np.isnan(pressures)),
            (Fault.LOW_PRESSURE, pressures < least),
            (Fault.HIGH_PRESSURE, pressures > most),
        ):
            self.faults[fault][: len(pressures)] &= now
        limits, at_customers = (
            limits_in(project, case_view.case),
            customer_pressures(project, case_view.state),
        )
        self.faults[Fault.CUSTOMER_LOW_PRESSURE] &= at_customers < (limits.min_pressure or 0.0)
        self.faults[Fault.CUSTOMER_HIGH_PRESSURE] &= at_customers > (limits.max_pressure or np.inf)
