"""The columns of each table: inputs first, then what the selected design makes of them."""

import math
from collections import defaultdict

from wdsdesigner.gui.table_model import Column
from wdsdesigner.model.loading import demand_in, head_in, pressure_bands
from wdsdesigner.model.network import Link, LinkRole
from wdsdesigner.model.project import LoadCase, Project
from wdsdesigner.model.results import Assessment, Fault, SteadyState
from wdsdesigner.model.sizing import diameter_key
from wdsdesigner.model.units import Measures, Unit
from wdsdesigner.reports.wording import FAULT_WORDS, places_with

PLAIN = Unit("", 1.0)


class Columns:
    """Results are for the load case that governs the critical node."""

    def __init__(self, project: Project, design: Assessment | None) -> None:
        self._project, self._design = project, design
        self._measures = Measures(project.units)
        self._money = Unit(project.units.currency, 1.0)
        cases = project.requirements.load_cases or (LoadCase(),)
        self._case = next((case for case in cases if design and case.name == design.critical_case), cases[0])
        self._state = design.states[self._case.name] if design else SteadyState(heads={}, flows={})
        self._new = design.design.diameters if design else {}
        self._prices = {diameter_key(size.diameter): size.cost for size in project.catalogue}

    def _faults(self, of_links: bool) -> Column:
        found: dict[str, list[str]] = {}
        for fault, words in FAULT_WORDS.items():
            if self._design and (fault == Fault.HIGH_VELOCITY) == of_links:
                for place in places_with(self._design, fault):
                    found.setdefault(place, []).append(words.removeprefix("with a "))
        return Column(
            "Fault", lambda row: ", ".join(found.get(row.id, ())).capitalize() or None, alarming=True
        )

    def junctions(self) -> list[Column]:
        network, units, heads = self._project.network, self._measures, self._state.heads
        bands = dict(
            zip((j.id for j in network.junctions), pressure_bands(self._project, self._case), strict=True)
        )
        surplus = self._design.surplus if self._design else {}
        paths = self._design.supply_paths if self._design else {}
        columns = [
            Column("Junction", lambda j: j.id),
            Column("Elevation", lambda j: j.elevation, units.length),
            Column("Demand", lambda j: demand_in(network, j, self._case), units.flow),
            Column("Min pressure", lambda j: bands[j.id][0], units.pressure),
        ]
        if any(high < math.inf for _, high in bands.values()):
            columns.append(
                Column(
                    "Max pressure", lambda j: h if (h := bands[j.id][1]) < math.inf else None, units.pressure
                )
            )
        return [
            *columns,
            Column("Head", lambda j: heads.get(j.id), units.length),
            Column(
                "Pressure",
                lambda j: None if (h := heads.get(j.id)) is None else h - j.elevation,
                units.pressure,
            ),
            Column("Surplus", lambda j: surplus.get(j.id), units.pressure),
            Column("Supply paths", lambda j: {0: "0", 1: "1", 2: "2 or more"}.get(paths.get(j.id, -1))),
            self._faults(of_links=False),
        ]

    def sources(self) -> list[Column]:
        network, outflows = self._project.network, defaultdict[str, float](float)
        for link in network.links:
            flow = self._state.flows.get(link.id, 0.0)
            outflows[link.start] += flow
            outflows[link.end] -= flow
        return [
            Column("Source", lambda s: s.id),
            Column("Kind", lambda s: "Tank" if s.tank else "Reservoir"),
            Column("Head", lambda s: head_in(network, s, self._case), self._measures.length),
            Column("Outflow", lambda s: outflows[s.id] if self._design else None, self._measures.flow),
        ]

    def _diameter(self, link: Link) -> float | None:
        return link.diameter if link.role == LinkRole.EXISTING else self._new.get(link.id)

    def _velocity(self, link: Link) -> float | None:
        flow, diameter = self._state.flows.get(link.id), self._diameter(link)
        return abs(flow) / (math.pi / 4 * diameter**2) if flow is not None and diameter else None

    def _head_loss(self, link: Link) -> float | None:
        start, end = self._state.heads.get(link.start), self._state.heads.get(link.end)
        return None if start is None or end is None or not self._diameter(link) else abs(start - end)

    def _cost(self, link: Link) -> float | None:
        diameter = self._new.get(link.id)
        return link.length * link.cost_factor * self._prices[diameter_key(diameter)] if diameter else None

    def links(self) -> list[Column]:
        units = self._measures
        return [
            Column("Link", lambda k: k.id),
            Column("From", lambda k: k.start),
            Column("To", lambda k: k.end),
            Column("Role", lambda k: k.role.capitalize() + (", closed" if k.closed else "")),
            Column("Length", lambda k: k.length, units.length, 1),
            Column("Diameter", self._diameter, units.diameter, None),
            Column("Cost", self._cost, self._money, 0),
            Column("Flow", lambda k: self._state.flows.get(k.id), units.flow),
            Column("Velocity", self._velocity, units.velocity),
            Column("Head loss", self._head_loss, units.length),
            self._faults(of_links=True),
        ]

    def catalogue(self) -> list[Column]:
        units, currency = self._measures, self._project.units.currency
        price = Unit(
            f"{currency}/{units.length.symbol}" if currency else f"per {units.length.symbol}",
            1 / units.length.in_si,
        )
        laid: dict[int, list[Link]] = {}
        for link in self._project.network.links:
            if link.id in self._new:
                laid.setdefault(diameter_key(self._new[link.id]), []).append(link)
        return [
            Column("Diameter", lambda s: s.diameter, units.diameter, None),
            Column("Price", lambda s: s.cost, price),
            Column(
                "Roughness", lambda s: s.roughness, units.roughness(self._project.network.head_loss), None
            ),
            Column(
                "Length laid",
                lambda s: sum(k.length for k in laid.get(diameter_key(s.diameter), ())) or None,
                units.length,
                0,
            ),
            Column(
                "Cost",
                lambda s: sum(self._cost(k) or 0 for k in laid.get(diameter_key(s.diameter), ())) or None,
                self._money,
                0,
            ),
            Column("Label", lambda s: " ".join(filter(None, (s.label, s.material))) or None),
        ]
