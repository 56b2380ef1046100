"""How each node and link is to look, for the base graph or for a design over it."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from wdsdesigner.gui.map.geometry import Array
from wdsdesigner.model.design_edits import differences
from wdsdesigner.model.network import LinkRole, nodes_of
from wdsdesigner.model.project import Design, Project
from wdsdesigner.model.results import Assessment, Fault
from wdsdesigner.model.units import Measures
from wdsdesigner.reports.wording import critical_node, places_with

# Viridis, from little surplus to much.
SURPLUS_COLOURS = ("#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e")

_THINNEST, _THICKEST = 1.5, 8.0
_ROLES = {role: number for number, role in enumerate(LinkRole)}


def _among(elements: Sequence[Any], ids: Collection[str]) -> Array:
    chosen = set(ids)
    return (
        np.array([element.id in chosen for element in elements], bool)
        if chosen
        else np.zeros(len(elements), bool)
    )


class MapStyle:
    """Arrays by link or by node, in the network's order."""

    def __init__(
        self, project: Project, assessment: Assessment | None, baseline: Design | None = None
    ) -> None:
        links, nodes = project.network.links, nodes_of(project.network)
        self.measures = Measures(project.units)
        self.has_design = assessment is not None
        new = assessment.design.diameters if assessment else {}
        roles = np.array([_ROLES[link.role] for link in links], int)
        self.existing, self.required, self.excluded = (
            roles == _ROLES[role] for role in (LinkRole.EXISTING, LinkRole.REQUIRED, LinkRole.EXCLUDED)
        )
        self.diameters = np.array(
            [(k.diameter or 0.0) if k.role == LinkRole.EXISTING else new.get(k.id, 0.0) for k in links]
        )
        sizes = [size.diameter for size in project.catalogue] + self.diameters[self.existing].tolist()
        smallest, largest = min(sizes, default=0.0), max(sizes, default=0.0)
        share = (self.diameters - smallest) / (largest - smallest) if largest > smallest else 0.3
        self.widths = np.where(self.diameters > 0, _THINNEST + share * (_THICKEST - _THINNEST), 0.0)
        self.directions, self.surplus = np.zeros(len(links)), np.full(len(nodes), np.nan)
        self.faults = {
            fault: np.zeros(len(links if fault == Fault.HIGH_VELOCITY else nodes), bool) for fault in Fault
        }
        if assessment:
            flows = assessment.states[assessment.critical_case].flows
            self.directions = np.sign(np.array([flows.get(link.id, 0.0) for link in links]).round(7))
            self.surplus = np.array([assessment.surplus.get(node.id, np.nan) for node in nodes])
            for fault in {miss.fault for miss in assessment.shortfalls}:
                self.faults[fault] = _among(
                    links if fault == Fault.HIGH_VELOCITY else nodes, places_with(assessment, fault)
                )
        self.most_surplus = float(np.nanmax(self.surplus, initial=1.0))
        self.compares = bool(assessment and baseline)
        self.former = baseline.diameters if baseline else {}
        changes = differences(baseline, assessment.design) if assessment and baseline else ((), (), ())
        self.added, self.dropped, self.resized = (_among(links, ids) for ids in changes)
        self.critical = assessment.critical_node if assessment else None
        self.critical_text = f"Critical node {critical_node(project, assessment)}" if assessment else ""
