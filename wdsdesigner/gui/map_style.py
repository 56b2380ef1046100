"""How each node and link is to look, for the base graph or for a design over it."""

import numpy as np

from wdsdesigner.model.network import LinkRole, nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, Fault
from wdsdesigner.model.units import Measures
from wdsdesigner.reports.wording import critical_node, places_with

# Viridis, from little surplus to much.
SURPLUS_COLOURS = ("#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e")

_THINNEST, _THICKEST = 1.5, 8.0


class MapStyle:
    """Arrays by link or by node, in the network's order."""

    def __init__(self, project: Project, assessment: Assessment | None) -> None:
        links, nodes = project.network.links, nodes_of(project.network)
        self.measures = Measures(project.units)
        self.has_design = assessment is not None
        new = assessment.design.diameters if assessment else {}
        self.existing = np.array([link.role == LinkRole.EXISTING for link in links], bool)
        self.diameters = np.array(
            [(k.diameter or 0.0) if k.role == LinkRole.EXISTING else new.get(k.id, 0.0) for k in links]
        )
        sizes = [size.diameter for size in project.catalogue] + self.diameters[self.existing].tolist()
        smallest, largest = min(sizes, default=0.0), max(sizes, default=0.0)
        share = (self.diameters - smallest) / (largest - smallest) if largest > smallest else 0.3
        self.widths = np.where(self.diameters > 0, _THINNEST + share * (_THICKEST - _THINNEST), 0.0)
        flows = assessment.states[assessment.critical_case].flows if assessment else {}
        self.directions = np.sign([round(flows.get(link.id, 0.0), 7) for link in links])
        surplus = assessment.surplus if assessment else {}
        self.surplus = np.array([surplus.get(node.id, np.nan) for node in nodes])
        self.most_surplus = max(max(surplus.values(), default=0.0), 1.0)
        self.faults = {}
        for fault in Fault:
            places = set(places_with(assessment, fault)) if assessment else set()
            elements = links if fault == Fault.HIGH_VELOCITY else nodes
            self.faults[fault] = np.array([element.id in places for element in elements], bool)
        self.critical = assessment.critical_node if assessment else None
        self.critical_text = f"Critical node {critical_node(project, assessment)}" if assessment else ""
