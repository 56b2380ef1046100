"""What a project may hold, but is more likely a mistake."""

from collections.abc import Iterator
from itertools import pairwise

from wdsdesigner.model.catalogue import product_line
from wdsdesigner.model.checks.offers import offer_warnings
from wdsdesigner.model.derived.customers import (
    FAR,
    TOO_FAR,
    customers_past_strays,
    distant_customers,
    with_customers_on_junctions,
)
from wdsdesigner.model.derived.ground import left_at_zero
from wdsdesigner.model.derived.loads import draws_water, limits_in
from wdsdesigner.model.derived.size_names import size_names
from wdsdesigner.model.errors import Problem, Topic, counted, named
from wdsdesigner.model.network import base_demand, has_demand, new_junctions
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import Measures


def catalogue_warnings(project: Project) -> list[str]:
    """What is allowed in a catalogue, but is more likely a mistake."""
    names = size_names(project)
    sizes = list(names)
    warnings = [f"{names[size]} has no price." for size in sizes if not size.cost]
    warnings += [
        f"{names[larger]} costs less than the smaller {names[smaller]}."
        for line in dict.fromkeys(map(product_line, sizes))
        for smaller, larger in pairwise(size for size in sizes if product_line(size) == line)
        if 0 < larger.cost < smaller.cost and smaller.diameter < larger.diameter
    ]
    if examples := sum(size.example_price for size in sizes):
        warnings.append(
            f"The catalogue has {counted(examples, 'example price')}. Replace them with your own."
        )
    if 0 < (unrated := sum(size.pressure_rating is None for size in sizes)) < len(sizes):
        warnings.append(f"{counted(unrated, 'size')} without a pressure rating will be taken to bear any.")
    if project.requirements.whole_life and not any(size.yearly_upkeep for size in sizes):
        warnings.append("The whole-life cost is asked for, but no size has a yearly upkeep.")
    return warnings


def _demand_warnings(project: Project) -> Iterator[Problem]:
    network, cases = project.network, project.requirements.load_cases
    new = new_junctions(with_customers_on_junctions(network))
    if new and not any(draws_water(junction, case) for junction in new for case in cases):
        which = "new junction" if len(new) < len(network.junctions) else "junction"
        yield Problem(f"No {which} has a demand, so none needs a pipe.", [j.id for j in new])
    if inflows := [junction.id for junction in new if base_demand(junction) < 0]:
        yield Problem(f"A negative demand feeds water in, at {named('junction', inflows)}.", inflows)
    steady = [j.id for j in new if has_demand(j) and not any(demand.pattern for demand in j.demands)]
    if steady and any(demand.pattern for junction in network.junctions for demand in junction.demands):
        text = f"With no pattern, the demand does not rise at the peak: {named('junction', steady)}."
        yield Problem(text, steady)


def forgotten_elevations(project: Project) -> Iterator[Problem]:
    if ids := left_at_zero(project.network):
        text = f"Check the elevation of {named('junction', ids)}: it is 0, where most others are well above."
        yield Problem(text, ids, topic=Topic.JUNCTIONS)


def _customer_warnings(project: Project) -> Iterator[Problem]:
    network = project.network
    hopeless = set(distant_customers(network, TOO_FAR))
    if far := [name for name in distant_customers(network) if name not in hopeless]:
        reach = Measures(project.units).length.show(FAR, 0)
        yield Problem(f"Over {reach} from a route: {named('customer', far)}.", customers=far)
    if past := customers_past_strays(network):
        text = f"The nearest route can give no water, so another serves {named('customer', past)}."
        yield Problem(text, customers=past)


def find_warnings(project: Project) -> list[Problem]:
    found = [
        *forgotten_elevations(project),
        *_demand_warnings(project),
        *_customer_warnings(project),
        *map(Problem, catalogue_warnings(project)),
        *offer_warnings(project),
    ]
    has_own = any(junction.max_pressure is not None for junction in project.network.junctions)
    for case in project.requirements.load_cases[1:]:
        if case.name.startswith("Night") and limits_in(project, case).max_pressure is None and not has_own:
            found.append(Problem(f'Load case "{case.name}" checks little without a maximum pressure.'))
    return found
