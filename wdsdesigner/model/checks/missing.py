"""What a sound project still needs before it can be designed."""

from collections.abc import Iterator

from wdsdesigner.model.checks.faults import project_faults
from wdsdesigner.model.checks.offers import missing_prices
from wdsdesigner.model.derived.customers import customers_to_serve
from wdsdesigner.model.derived.loads import draws_water, head_in, is_empty, limits_in, pressure_bands
from wdsdesigner.model.derived.offers import offers_plant, offers_valves
from wdsdesigner.model.derived.old_pipes import is_open_to_design
from wdsdesigner.model.derived.sizing import allowed_sizes
from wdsdesigner.model.errors import Problem, Topic, named
from wdsdesigner.model.network import (
    Network,
    lacks_elevation,
    lacks_head,
)
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase


def _missing_levels(network: Network) -> Iterator[Problem]:
    if ids := tuple(source.id for source in network.sources if lacks_head(source)):
        text = f"There is no head for {named('source', ids)}. Type the level of its water."
        yield Problem(text, ids, topic=Topic.SOURCES)
    if ids := tuple(junction.id for junction in network.junctions if lacks_elevation(junction)):
        text = f"There is no elevation for {named('junction', ids)}. Type or import it, or delete them."
        yield Problem(text, ids, topic=Topic.JUNCTIONS)
    if ids := tuple(customer.id for customer in customers_to_serve(network) if lacks_elevation(customer)):
        text = f"There is no elevation for {named('customer', ids)}. Type or import it, or leave them out."
        yield Problem(text, customers=ids, topic=Topic.CUSTOMERS)


def _missing_in_case(project: Project, case: LoadCase) -> Iterator[Problem]:
    network = project.network
    open_ended = tuple(j.id for j in network.junctions if draws_water(j, case) and j.min_pressure is None)
    if limits_in(project, case).min_pressure is None:
        if open_ended:
            text = f"There is no minimum pressure for {named('junction', open_ended)}."
            yield Problem(text, open_ended, topic=Topic.REQUIREMENTS)
        elif customers_to_serve(network):
            yield Problem("There is no minimum pressure for the customers.", topic=Topic.REQUIREMENTS)
    bands = zip(network.junctions, pressure_bands(project, case), strict=True)
    if crossed := tuple(junction.id for junction, (low, high) in bands if low > high):
        text = f"The minimum pressure is above the maximum at {named('junction', crossed)}."
        yield Problem(text, crossed, topic=Topic.REQUIREMENTS)
    hydrants, asked = set(case.hydrants), case.hydrant_pressure
    highs = zip(network.junctions, pressure_bands(project, case), strict=True) if asked else ()
    if crossed := tuple(j.id for j, (_, high) in highs if j.id in hydrants and (asked or 0.0) > high):
        text = f"The pressure asked at the hydrant is above the maximum at {named('junction', crossed)}."
        yield Problem(text, crossed, topic=Topic.LOAD_CASES)
    empty = tuple(source.id for source in network.sources if is_empty(source, head_in(network, source, case)))
    if len(empty) == len(network.sources):
        yield Problem(f"No water can leave {named('tank', empty)} at its minimum level.", empty)


def missing_for_design(project: Project) -> list[Problem]:
    """For a project without `project_faults`."""
    faults = [*_missing_levels(project.network), *missing_prices(project)]
    has_open_links = any(is_open_to_design(project, link) for link in project.network.links)
    has_offers = offers_plant(project) or offers_valves(project)
    has_choices = has_open_links or (has_offers and bool(project.network.links))
    if not has_choices:
        faults.append(Problem("No link is open to design."))
    network, cases = project.network, project.requirements.load_cases
    all_left_out = network.customers and not customers_to_serve(network)
    if all_left_out and not any(draws_water(j, case) for j in network.junctions for case in cases):
        faults.append(Problem("Every customer is left out, so nobody needs a pipe.", topic=Topic.CUSTOMERS))
    allowed = allowed_sizes(project)
    if not project.catalogue and (allowed or not has_choices):
        faults.append(Problem("There is no catalogue of pipe sizes and prices.", topic=Topic.CATALOGUE))
    elif none_fit := [link for link, sizes in allowed.items() if not sizes]:
        faults.append(
            Problem(f"No catalogue size lies in the range of {named('link', none_fit)}.", links=none_fit)
        )
    for case in project.requirements.load_cases:
        faults += _missing_in_case(project, case)
    return list({fault.message: fault for fault in faults}.values())


def design_faults(project: Project) -> list[Problem]:
    return project_faults(project) or missing_for_design(project)
