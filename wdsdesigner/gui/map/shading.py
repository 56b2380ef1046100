"""The figures by which nodes or links are coloured."""

import math
from typing import NamedTuple

import numpy as np

from wdsdesigner.gui.map.geometry import Array
from wdsdesigner.gui.state.case_view import CaseView, Colouring
from wdsdesigner.model.derived.loads import draws_water, pressure_bands
from wdsdesigner.model.derived.pipes import diameter_in, head_loss_in, velocity_in
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import Link
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import Measures, Unit

# From low to high. The first is viridis; the second keeps clear of both themes' backgrounds, for thin lines.
_NODE_COLOURS = ("#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e")
_LINK_COLOURS = ("#8fc3e6", "#569ad6", "#6f74cf", "#9c56b8", "#c9488a", "#e4573f", "#f08a00")


class Shading(NamedTuple):
    of_links: bool
    values: Array  # by node or by link; NaN for none
    low: float
    high: float
    unit: Unit
    title: str

    @property
    def colours(self) -> tuple[str, ...]:
        return _LINK_COLOURS if self.of_links else _NODE_COLOURS

    def shades(self) -> Array:
        steps = len(self.colours)
        share = (np.nan_to_num(self.values) - self.low) / (self.high - self.low or 1.0)
        return (share * steps).clip(0, steps - 1).astype(int)

    def number(self, value: float) -> str:
        shown = self.unit.from_si(value)
        return (
            f"{shown:,.0f}" if abs(shown) >= 100 or not shown else f"{shown:.{1 if abs(shown) >= 10 else 2}f}"
        )

    def caption(self) -> str:
        return f"{self.title} {self.number(self.low)} to {self.number(self.high)} {self.unit.symbol}"


def _node_values(project: Project, design: Assessment, case_view: CaseView) -> list[float]:
    junctions, heads = project.network.junctions, case_view.state.heads
    if case_view.colouring == Colouring.SURPLUS and not case_view.is_chosen:
        return [design.surplus.get(junction.id, math.nan) for junction in junctions]
    pressures = [math.nan if (head := heads.get(j.id)) is None else head - j.elevation for j in junctions]
    if case_view.colouring == Colouring.PRESSURE:
        return pressures
    return [
        pressure - low
        for pressure, (low, _) in zip(pressures, pressure_bands(project, case_view.case), strict=True)
    ]


def _link_value(link: Link, design: Design, case_view: CaseView) -> float | None:
    if case_view.colouring == Colouring.VELOCITY:
        return velocity_in(design, link, case_view.state)
    if case_view.colouring == Colouring.HEAD_LOSS:
        loss = head_loss_in(link, case_view.state)
        return None if loss is None else loss / link.length
    if case_view.colouring == Colouring.BREAK:
        return (case_view.left_short or {}).get(link.id)
    return diameter_in(design, link)


def shading_of(project: Project, design: Assessment, case_view: CaseView) -> Shading:
    measures, colouring = Measures(project.units), case_view.colouring
    of_links = colouring not in (Colouring.SURPLUS, Colouring.PRESSURE)
    if of_links:
        values = np.array(
            [_link_value(link, design.design, case_view) for link in project.network.links], float
        )
    else:
        values = np.array(
            _node_values(project, design, case_view) + [math.nan] * len(project.network.sources)
        )
    if (
        colouring == Colouring.SURPLUS
    ):  # a bare corner's limit is 0, so its surplus would only speckle the map
        junctions = enumerate(project.network.junctions)
        values[[n for n, j in junctions if j.min_pressure is None and not draws_water(j, case_view.case)]] = (
            math.nan
        )
    unit = {
        Colouring.VELOCITY: measures.velocity,
        Colouring.HEAD_LOSS: measures.gradient,
        Colouring.SIZE: measures.diameter,
        Colouring.BREAK: measures.flow,
    }.get(colouring, measures.pressure)
    known = values[~np.isnan(values)]
    low = float(known.min()) if len(known) and colouring in (Colouring.PRESSURE, Colouring.SIZE) else 0.0
    title = {Colouring.SURPLUS: "Surplus", Colouring.BREAK: "Demand short"}.get(colouring, colouring.value)
    return Shading(of_links, values, low, float(known.max(initial=low)), unit, title)
