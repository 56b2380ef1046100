"""The figures by which nodes and customers, or else links, are coloured."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wdsdesigner.gui.map.geometry import Array
from wdsdesigner.gui.shell.theme import DARK, LIGHT, colours, mixed
from wdsdesigner.gui.state.case_view import CaseView, Colouring
from wdsdesigner.gui.state.customers import customer_arrays
from wdsdesigner.model.derived.customers import customer_heads
from wdsdesigner.model.derived.loads import draws_water, limits_in, pressure_bands
from wdsdesigner.model.derived.pipes import diameter_in, head_loss_in, velocity_in
from wdsdesigner.model.derived.zones import Zone
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import Link
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, SteadyState
from wdsdesigner.model.units import PLAIN, Measures, Unit
from wdsdesigner.reports.works import zone_words

# From low to high. The first is viridis; the second keeps clear of both themes' backgrounds, for thin lines.
_NODE_COLOURS = ("#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e")
_LINK_COLOURS = ("#58b2e0", "#3b86d0", "#6f74cf", "#9c56b8", "#c9488a", "#e4573f", "#f08a00")
_CLASS_COLOURS = ("#2b83c6", "#e69f00", "#009e73", "#cc79a7", "#7f6bd6", "#a6761d", "#56b4e9", "#8fb032")
# Towards what, and how far. In the dark, yellow would outshine the pipes and violet would vanish.
_PALING = {LIGHT: (LIGHT.surface, 0.5), DARK: (DARK.border, 0.7)}


class Shading(NamedTuple):
    of_links: bool
    values: Array  # by node or by link; NaN for none
    low: float
    high: float
    unit: Unit
    title: str
    colouring: Colouring
    at_customers: Array
    classes: tuple[str, ...] = ()  # their names, where the values are numbers of classes and no figures

    @property
    def colours(self) -> tuple[str, ...]:
        if self.classes:
            return _CLASS_COLOURS
        return _LINK_COLOURS if self.of_links else _NODE_COLOURS

    @property
    def pale_colours(self) -> tuple[str, ...]:
        return tuple(mixed(colour, *_PALING[colours()]) for colour in self.colours)

    def shades(self, values: Array) -> Array:
        steps = len(self.colours)
        if self.classes:
            return np.nan_to_num(values).astype(int) % steps
        share = (np.nan_to_num(values) - self.low) / (self.high - self.low or 1.0)
        return (share * steps).clip(0, steps - 1).astype(int)

    def number(self, value: float) -> str:
        shown = self.unit.from_si(value)
        return (
            f"{shown:,.0f}" if abs(shown) >= 100 or not shown else f"{shown:.{1 if abs(shown) >= 10 else 2}f}"
        )

    def caption(self) -> str:
        if self.colouring == Colouring.SURPLUS and self.high <= 0:
            return f"{self.title}: none"
        return f"{self.title} {self.number(self.low)} to {self.number(self.high)} {self.unit.symbol}"


def pressures_in(project: Project, state: SteadyState) -> Array:
    junctions = project.network.junctions
    return np.array([state.heads.get(j.id) for j in junctions], float) - [j.elevation for j in junctions]


def _datums(project: Project, case_view: CaseView) -> Array:
    """What is taken off each junction's pressure. NaN for one that is left uncoloured."""
    junctions, case = project.network.junctions, case_view.case
    if case_view.colouring == Colouring.PRESSURE:
        return np.zeros(len(junctions))
    least = np.array([low for low, _ in pressure_bands(project, case)], float)
    # A bare corner's limit is 0, so its surplus would only speckle the map.
    least[[j.min_pressure is None and not draws_water(j, case) for j in junctions]] = math.nan
    return least


def _node_values(project: Project, design: Assessment | None, case_view: CaseView) -> tuple[Array, Array]:
    """Those to show, and those that the scale spans: the whole period's, so that it stays as time moves."""
    datums, envelope = _datums(project, case_view), case_view.envelope
    if design and case_view.colouring == Colouring.SURPLUS and not case_view.is_chosen:
        least = [design.surplus.get(junction.id, math.nan) for junction in project.network.junctions]
        values = np.where(np.isnan(datums), math.nan, least)
        return values, values
    values = pressures_in(project, case_view.state) - datums
    if envelope is None:
        return values, values
    lowest, highest = (pressures_in(project, state) - datums for state in (envelope.lowest, envelope.highest))
    return (lowest, lowest) if case_view.shows_lowest else (values, np.concatenate([lowest, highest]))


def customer_pressures(project: Project, state: SteadyState) -> Array:
    customers = customer_arrays(project.network)
    return customers.values(customer_heads(project.network, state)) - customers.elevations


def _customer_values(project: Project, design: Assessment, case_view: CaseView) -> tuple[Array, Array]:
    """As for the nodes."""
    datum, envelope = 0.0, case_view.envelope
    if case_view.colouring == Colouring.SURPLUS:
        if not case_view.is_chosen:
            values = customer_arrays(project.network).values(design.customer_surplus)
            return values, values
        datum = limits_in(project, case_view.case).min_pressure or 0.0
    values = customer_pressures(project, case_view.state) - datum
    if envelope is None:
        return values, values
    extremes = [customer_pressures(project, state) for state in (envelope.lowest, envelope.highest)]
    return values, np.concatenate(extremes) - datum


def _link_value(link: Link, design: Design, case_view: CaseView) -> float | None:
    if case_view.colouring == Colouring.VELOCITY:
        return velocity_in(design, link, case_view.state)
    if case_view.colouring == Colouring.HEAD_LOSS:
        loss = head_loss_in(link, case_view.state)
        return None if loss is None or not link.length else loss / link.length
    if case_view.colouring == Colouring.BREAK:
        return (case_view.left_short or {}).get(link.id)
    return diameter_in(design, link)


def _link_values(project: Project, design: Design, case_view: CaseView) -> tuple[Array, Array]:
    links, envelope = project.network.links, case_view.envelope
    values = np.array([_link_value(link, design, case_view) for link in links], float)
    if envelope and case_view.colouring == Colouring.VELOCITY:
        return values, np.array([velocity_in(design, link, envelope.highest) for link in links], float)
    return values, values


def zone_shading(scheme: Project, zones: Sequence[Zone]) -> Shading:
    numbers = {link: number for number, zone in enumerate(zones) for link in zone.links}
    values = np.array([numbers.get(link.id) for link in scheme.network.links], float)
    names = tuple(zone_words(scheme, number, zone) for number, zone in enumerate(zones, 1))
    at_customers = np.full(len(scheme.network.customers), math.nan)
    return Shading(
        True, values, 0, len(zones) - 1, PLAIN, Colouring.ZONE.value, Colouring.ZONE, at_customers, names
    )


def shading_of(project: Project, design: Assessment | None, case_view: CaseView) -> Shading:
    measures, colouring = Measures(project.units), case_view.colouring
    of_links = colouring not in (Colouring.SURPLUS, Colouring.PRESSURE)
    at_customers = np.full(len(project.network.customers), math.nan)
    if of_links:
        values, spanned = _link_values(project, design.design if design else Design(), case_view)
    else:
        values, spanned = _node_values(project, design, case_view)
        values = np.append(values, [math.nan] * len(project.network.sources))
        if design and project.network.customers:
            at_customers, also_spanned = _customer_values(project, design, case_view)
            spanned = np.append(spanned, also_spanned)
    unit = {
        Colouring.VELOCITY: measures.velocity,
        Colouring.HEAD_LOSS: measures.gradient,
        Colouring.SIZE: measures.diameter,
        Colouring.BREAK: measures.flow,
    }.get(colouring, measures.pressure)
    known = spanned[~np.isnan(spanned)]
    low = float(known.min()) if len(known) and colouring in (Colouring.PRESSURE, Colouring.SIZE) else 0.0
    low = max(low, 0.0)  # where a tank has run dry, EPANET's pressures fall without bound
    title = {Colouring.SURPLUS: "Surplus", Colouring.BREAK: "Demand short", Colouring.SIZE: "Bore"}.get(
        colouring, colouring.value
    )
    if case_view.shows_lowest and not of_links:
        title = "Lowest pressure"
    if case_view.is_today:
        title += " today"
    return Shading(of_links, values, low, float(known.max(initial=low)), unit, title, colouring, at_customers)
