"""The provisos that concern customers, the ground, and what the routes cannot give."""

import math
from collections.abc import Iterator

from wdsdesigner.model.derived.customers import (
    FAR,
    customers_past_strays,
    distant_customers,
    fronted_links,
    loaded_junctions,
)
from wdsdesigner.model.derived.ground import dip, is_surveyed
from wdsdesigner.model.derived.hanging import hanging
from wdsdesigner.model.derived.impassable import impassable_links
from wdsdesigner.model.derived.loads import HARDLY_MET, draws_water, highest_head, limits_in
from wdsdesigner.model.derived.sizing import laid_links
from wdsdesigner.model.derived.supply import breakable_links
from wdsdesigner.model.errors import named
from wdsdesigner.model.network import LinkRole
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import Measures

_ROUNDING = 0.001
_A_DIP = 0.05  # metres, to which the ground is kept


def _of_customers(project: Project, _: Assessment) -> Iterator[str]:
    network, asked = project.network, project.requirements
    if left_out := [customer.id for customer in network.customers if customer.left_out]:
        yield f"Left out, and not served: {named('customer', left_out)}"
    if far := distant_customers(network):
        reach = Measures(project.units).length.show(FAR, 0)
        yield f"Over {reach} from the main, with no loss counted on the way: {named('customer', far)}"
    if past := customers_past_strays(network):
        yield f"Served from another street, since their own can give no water: {named('customer', past)}"
    fronted = fronted_links(network)
    if closed := [link for case in asked.load_cases for link in case.closed_links if link in fronted]:
        yield f"Without water while it is closed: the customers along {named('pipe', dict.fromkeys(closed))}"
    if fronted and any(link.id in fronted for link in breakable_links(project)):
        yield "In a break, the customers along the broken pipe itself are without water"


def _of_high_junctions(project: Project, assessment: Assessment) -> Iterator[str]:
    """In EPANET they would look like customers short of pressure."""
    network, case = project.network, project.requirements.load_cases[0]
    least, state = limits_in(project, case).min_pressure or 0.0, next(iter(assessment.states.values()))
    top = highest_head(network, case) - HARDLY_MET
    low = [
        own.id
        for own, loaded in zip(network.junctions, loaded_junctions(network), strict=True)
        if loaded is not own and own.min_pressure is None and not draws_water(own, case)
        if (state.heads.get(own.id) or math.inf) < own.elevation + least - _ROUNDING
        if own.elevation + least > top
    ]
    if low:
        yield f"Too high for the minimum, and only feeding houses that have it: {named('junction', low)}"


def _of_the_ground(project: Project, assessment: Assessment) -> Iterator[str]:
    links = project.network.links
    if not (project.network.customers or any(link.ground for link in links)):
        return
    unknown = [link for link in links if not (link.device or is_surveyed(link))]
    for noun, ids in (
        ("pipe", [link.id for link in unknown if link.id in assessment.design.diameters]),
        ("existing pipe", [link.id for link in unknown if link.role == LinkRole.EXISTING]),
    ):
        if ids:
            yield f"The ground is not known all along {named(noun, ids)}: summits may go unchecked"


def _of_dips(project: Project, assessment: Assessment) -> Iterator[str]:
    """The maximum pressures are for junctions and customers."""
    network, static, asked = project.network, assessment.static_pressures, project.requirements
    limits = (asked.max_static_pressure, limits_in(project, asked.load_cases[0]).max_pressure)
    most = min((limit for limit in limits if limit is not None), default=math.inf)
    heads = {j.id: j.elevation + static[j.id] for j in network.junctions if j.id in static}
    laid = laid_links(network, assessment.design)
    in_dips = {k.id: max(heads.get(end, -math.inf) for end in (k.start, k.end)) - dip(k, ()) for k in laid}
    if over := sorted(
        (name for name in in_dips if in_dips[name] > most + _A_DIP), key=lambda name: -in_dips[name]
    ):
        highest = Measures(project.units).pressure.show(in_dips[over[0]], 1)
        yield f"At rest the pressure is above the maximum, up to {highest}, in a dip of {named('pipe', over)}"


def _of_single_feeds(project: Project, assessment: Assessment) -> Iterator[str]:
    found = hanging(project, assessment.design)
    places = [named(noun, ids) for noun, ids in (("pipe", found.links), ("junction", found.gates)) if ids]
    if not places:
        return
    yield f"The routes give no way round {'; '.join(places)}. The loss of one cuts off all beyond it"
    if barred := impassable_links(project):
        yield f"Not counted, being too high for the sources or too deep for any pipe: {named('link', barred)}"


def street_provisos(project: Project, assessment: Assessment) -> Iterator[str]:
    for kind in (_of_customers, _of_high_junctions, _of_the_ground, _of_dips, _of_single_feeds):
        yield from kind(project, assessment)
