"""What is wrong with the prices of valves, tanks, pumps and linings, or with what is offered at them."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator

from wdsdesigner.model.catalogue import diameter_key
from wdsdesigner.model.checks.devices import are_amounts, curve_fault
from wdsdesigner.model.derived.offers import offers_valves, pumps_to_pick, raisable_sources, tanks_to_size
from wdsdesigner.model.derived.old_pipes import lining_for, pipes_to_reline
from wdsdesigner.model.derived.reserve import asks_for_reserve
from wdsdesigner.model.derived.rest import states_a_maximum
from wdsdesigner.model.errors import Problem, Topic, listed, named
from wdsdesigner.model.prices import MOST_PRICES, volume_key
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import HeadLoss, Measures

PRICE_TABLES = ("tanks", "pumps", "linings")  # as `Prices` names them


def _twins(noun: str, keys: Iterable[Hashable], names: Iterable[str]) -> Iterator[str]:
    by_key = list(zip(keys, names, strict=True))
    counts = Counter(key for key, _ in by_key)
    if twice := list({key: name for key, name in by_key if counts[key] > 1}.values()):
        yield f"The {noun} have {listed(twice)} twice."


def _tank_faults(project: Project) -> Iterator[str]:
    sizes, unit = project.prices.tanks, Measures(project.units).volume
    if wrong := [str(n) for n, s in enumerate(sizes, 1) if not (s.volume and are_amounts(s.volume, s.cost))]:
        yield f"The tank prices need a volume above zero, and a price, in {named('row', wrong)}."
    else:
        names = (unit.show(size.volume, 1) for size in sizes)
        yield from _twins("tank prices", (volume_key(size.volume) for size in sizes), names)


def _pump_faults(project: Project) -> Iterator[str]:
    pumps = project.prices.pumps
    for pump in pumps:
        rules = (
            (pump.name.strip(), "a name"),
            (pump.curve, "a duty point or a curve"),
            (not (need := curve_fault(pump.curve)), need),
            (are_amounts(pump.cost), "a price of zero or more"),
            (pump.efficiency is None or 0.01 <= pump.efficiency <= 1, "an efficiency of 1 to 100%"),
        )
        yield from (f'In the pump prices, "{pump.name}" needs {what}.' for holds, what in rules if not holds)
    yield from _twins("pump prices", (pump.name for pump in pumps), (f'"{pump.name}"' for pump in pumps))


def _lining_faults(project: Project) -> Iterator[str]:
    linings, unit = project.prices.linings, Measures(project.units).diameter
    rows = [(str(number), each) for number, each in enumerate(linings, 1)]
    if wrong := [
        row
        for row, each in rows
        if not (each.diameter and each.roughness and are_amounts(each.diameter, each.roughness, each.cost))
    ]:
        yield f"The linings need a diameter and roughness above zero, and a price, in {named('row', wrong)}."
        return
    is_height = project.network.head_loss == HeadLoss.DARCY_WEISBACH
    if rough := [row for row, each in rows if is_height and each.roughness >= each.diameter / 2]:
        yield (
            f"A lining is rougher than its radius, in {named('row', rough)}. "
            "With Darcy-Weisbach, roughness is a height, not a Hazen-Williams C."
        )
    names = (unit.show(each.diameter, 1) for each in linings)
    yield from _twins("linings", (diameter_key(each.diameter) for each in linings), names)


def _table_faults(project: Project, table: str) -> list[Problem]:
    faults = list({"tanks": _tank_faults, "pumps": _pump_faults, "linings": _lining_faults}[table](project))
    if (count := len(getattr(project.prices, table))) > MOST_PRICES:
        faults.append(f"There are prices for {count:,} {table}; the most is {MOST_PRICES}.")
    return [Problem(fault, topic=Topic.PRICES) for fault in faults]


def offer_faults(project: Project) -> list[Problem]:
    asked, prices = project.requirements, project.prices
    amounts = {
        "The price of a PRV": prices.prv,
        "The price of a break-pressure tank": prices.break_tank,
        "The hours of reserve": asked.reserve_hours,
        "The fire volume": asked.fire_volume,
    }
    faults = [
        Problem(f"{what} must be zero or more, and within range.", topic=Topic.REQUIREMENTS)
        for what, amount in amounts.items()
        if not are_amounts(amount)
    ]
    sticks = enumerate((size.stick_length for size in project.catalogue), 1)
    if wrong := [str(number) for number, length in sticks if length == 0 or not are_amounts(length)]:
        text = f"A stick needs a length above zero, or none, in catalogue {named('size', wrong)}."
        faults.append(Problem(text, topic=Topic.CATALOGUE))
    return faults + [fault for table in PRICE_TABLES for fault in _table_faults(project, table)]


def offered_at(project: Project, table: str) -> list[str]:
    """The IDs of what the search would buy from this table."""
    if table == "tanks":
        return [tank.id for tank in tanks_to_size(project)]
    return [link.id for link in (pumps_to_pick if table == "pumps" else pipes_to_reline)(project)]


def _missing_in(project: Project, table: str) -> Iterator[Problem]:
    if table == "linings":
        if pipes := [link for link in pipes_to_reline(project) if lining_for(project, link) is None]:
            unit, ids = Measures(project.units).diameter, [link.id for link in pipes]
            bores = [unit.show(bore, 1) for bore in sorted({link.diameter or 0.0 for link in pipes})]
            text = f"To reline {named('pipe', ids)}, the linings need a row for {listed(bores)}."
            yield Problem(text, links=ids, topic=Topic.PRICES)
    elif not getattr(project.prices, table) and (ids := offered_at(project, table)):
        noun = table.removesuffix("s")
        text = f"There are no {noun} prices from which to pick {named(noun, ids)}."
        nodes, links = (ids, []) if table == "tanks" else ([], ids)
        yield Problem(text, nodes, links, Topic.PRICES)


def missing_prices(project: Project) -> list[Problem]:
    return [problem for table in PRICE_TABLES for problem in _missing_in(project, table)]


def _table_warnings(project: Project, table: str) -> Iterator[Problem]:
    rows = getattr(project.prices, table)
    if rows and not offered_at(project, table):
        why = {
            "tanks": "The tank prices are not used, since no tank takes its volume from them.",
            "pumps": "The pump prices are not used, since no pump is picked from them.",
            "linings": "The linings are not used, since no pipe may be relined.",
        }
        yield Problem(why[table], topic=Topic.PRICES)
    if free := [str(number) for number, row in enumerate(rows, 1) if not row.cost]:
        yield Problem(f"The {table} have no price in {named('row', free)}.", topic=Topic.PRICES)


def table_problems(project: Project, table: str) -> list[Problem]:
    """All that is mended in one of the `PRICE_TABLES`, the gravest first."""
    return _table_faults(project, table) or [*_missing_in(project, table), *_table_warnings(project, table)]


def offer_warnings(project: Project) -> Iterator[Problem]:
    """Offers that can do nothing, or that the search would take for nothing."""
    asked = project.requirements
    if offers_valves(project) and not states_a_maximum(project):
        text = "Valves have a price, but with no maximum pressure and no rating there is no need for one."
        yield Problem(text, topic=Topic.REQUIREMENTS)
    if (ids := offered_at(project, "pumps")) and not (asked.whole_life and asked.whole_life.energy_price):
        text = f"Energy does not count in the choice of {named('pump', ids)}."
        yield Problem(f"{text} Ask for the whole-life cost, with a price for a kWh.", links=ids)
    if ids := [source.id for source in raisable_sources(project) if not source.rise_price]:
        text = f"Raising {named('source', ids)} has no price, so height is taken to be free."
        yield Problem(text, ids, topic=Topic.SOURCES)
    if asked.steady_only and not asks_for_reserve(project) and (ids := offered_at(project, "tanks")):
        text = f"With no simulated period and no reserve, any volume will do for {named('tank', ids)}."
        yield Problem(text, ids, topic=Topic.REQUIREMENTS)
    for table in PRICE_TABLES:
        yield from _table_warnings(project, table)
