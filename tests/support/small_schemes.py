"""Schemes small enough to try every design of, each priced here and judged by EPANET 2.3 on its export."""

import math
from dataclasses import replace
from itertools import product

from builders import changed, town
from epanet_judge import objections, steady_pressures

import wdsdesigner as wds
from wdsdesigner.model.design import Valve, Works
from wdsdesigner.model.network import Device, DeviceKind, Switching
from wdsdesigner.model.prices import Lining, Prices, PumpModel, TankSize

LEAST = 20.0
_GRACE = 0.001


def _sizes(*rows):
    return tuple(
        wds.PipeSize(diameter=mm / 1000, cost=cost, roughness=140.0, pressure_rating=rating)
        for mm, cost, rating in rows
    )


def at_levels(project, **elevations):
    for name, elevation in elevations.items():
        project = changed(project, name, elevation=elevation)
    return project


def _pipe_choices(project):
    """Each with its cost and its rows."""
    links = [link for link in project.network.links if link.role != wds.LinkRole.EXISTING]
    for rows in product(project.catalogue, repeat=len(links)):
        by_link = {link.id: row for link, row in zip(links, rows, strict=True)}
        yield sum(link.length * by_link[link.id].cost for link in links), by_link


def _design(rows, **works):
    return wds.Design(diameters={link: row.diameter for link, row in rows.items()}, works=Works(**works))


def _first_that_holds(project, choices, holds, folder):
    for cost, design in sorted(choices, key=lambda choice: choice[0]):
        wds.export(project, folder / "tried.inp", design)
        if holds(folder / "tried.inp", design):
            return cost
    return math.inf


def _has_pressure(project, path):
    pressures, drawing = (
        steady_pressures(path),
        {j.id for j in project.network.junctions if j.demands[0].flow},
    )
    return all(pressure >= LEAST * (name in drawing) - _GRACE for name, pressure in pressures.items())


def slope(valve_price):
    """Below the first junction, the cheap class holds only after a valve."""
    project = at_levels(town("S-a a-b b-c", {"a": 0, "b": 0}, head=100.0), a=48.0, b=38.0, c=28.0)
    project = changed(project, "S", ground=58.0)
    sizes = _sizes((100, 30.0, 60.0), (96, 55.0, 100.0), (150, 60.0, 60.0))
    return replace(project, catalogue=sizes, prices=Prices(prv=valve_price))


def cheapest_on_the_slope(project, folder):
    rating = {size.diameter: size.pressure_rating for size in project.catalogue}
    valves = [
        (Valve(link=link, share=0.0, is_forward=True, setting=float(setting)),)
        for link in ("a-b", "b-c")
        for setting in range(10, 51, 10)
    ]

    def holds(path, design):
        resting = steady_pressures(path, 1e-3)
        # A pipe bears the most at its lower end, since any valve is at its top.
        return _has_pressure(project, path) and all(
            resting[link[-1]] <= rating[size] + _GRACE for link, size in design.diameters.items()
        )

    choices = (
        (cost + project.prices.prv * len(some), _design(rows, valves=some))
        for (cost, rows), some in product(_pipe_choices(project), [(), *valves])
    )
    return _first_that_holds(project, choices, holds, folder)


def tower(metre_price):
    project = town("S-a a-b a-c", {"a": 4, "b": 6, "c": 3}, head=24.0)
    project = changed(project, "S", ground=14.0, max_rise=20.0, rise_price=metre_price)
    return replace(project, catalogue=_sizes((80, 30.0, None), (100, 38.0, None), (150, 62.0, None)))


def cheapest_tower(project, folder):
    """Each set of pipes at the height that it needs, to the centimetre."""
    source, costs = project.network.sources[0], []
    for cost, rows in _pipe_choices(project):
        wds.export(project, folder / "tried.inp", _design(rows))
        rise = max(math.ceil(100 * (LEAST - min(steady_pressures(folder / "tried.inp").values()))) / 100, 0.0)
        costs += [cost + rise * source.rise_price] * (rise <= source.max_rise)
    return min(costs)


def borehole(large_pump_price, sites=("T",)):
    """The small pump only keeps up with a large tank. A second site is higher, and further away."""
    routes = " ".join(f"w-{site} {site}-v" for site in sites)
    project = at_levels(town(f"B-w {routes}", {"w": 0, "v": 4}, head=0.0), w=2.0, v=10.0)
    switching = Switching(tank="T", on_below=3.0, off_above=3.8)
    pump = Device(
        kind=DeviceKind.PUMP, cost=0.0, curve=((0.005, 45.0),), pump_from_prices=True, switching=switching
    )
    project = changed(project, "B-w", role=wds.LinkRole.EXISTING, device=pump, length=0.0, switched=True)
    for site, floor, length in zip(sites, (33.0, 42.0), (500.0, 560.0), strict=False):
        tank = wds.Tank(
            elevation=floor,
            min_level=0.0,
            max_level=4.0,
            diameter=5.0,
            is_storage=True,
            volume_from_prices=True,
            site_group="Tower" * (len(sites) > 1),
        )
        project = changed(project, site, head=floor + 3.5, tank=tank, cost=0.0)
        project = changed(project, f"w-{site}", length=length)
    project = changed(project, "v", demands=(wds.Demand(flow=0.004, pattern="Day"),))
    network = replace(project.network, patterns={"Day": (0.2,) * 8 + (1.9,) * 8 + (0.9,) * 8})
    pumps = (
        PumpModel(name="Small", curve=((0.0052, 45.0),), cost=4000.0),
        PumpModel(name="Large", curve=((0.008, 48.0),), cost=large_pump_price),
    )
    tanks = tuple(
        TankSize(volume=v, cost=c) for v, c in ((30.0, 12_000.0), (80.0, 20_000.0), (160.0, 30_000.0))
    )
    sizes = _sizes((80, 30.0, None), (100, 38.0, None), (150, 62.0, None))
    return replace(project, network=network, catalogue=sizes, prices=Prices(pumps=pumps, tanks=tanks))


def cheapest_borehole(project, folder):
    sites, choices = [source.id for source in project.network.sources if source.tank], []
    for site, pump, tank in product(sites, project.prices.pumps, project.prices.tanks):
        own = tuple(link for link in project.network.links if site in (link.start, link.end))
        works = {
            "pumps": {"B-w": pump.name},
            "volumes": {site: tank.volume},
            "sites": (site,) * (len(sites) > 1),
        }
        pipes = _pipe_choices(replace(project, network=replace(project.network, links=own)))
        choices += [(cost + pump.cost + tank.cost, _design(rows, **works)) for cost, rows in pipes]
    return _first_that_holds(project, choices, lambda path, _: not objections(path, LEAST), folder)


def old_main(lining_price):
    project = town("S-a a-b", {"a": 20, "b": 5}, head=50.0)
    old = {"role": wds.LinkRole.EXISTING, "may_reline": True, "may_replace": True}
    project = changed(project, "S-a", **old, diameter=0.15, roughness=60.0, length=1000.0)
    prices = Prices(linings=(Lining(diameter=0.15, cost=lining_price, roughness=120.0),))
    return replace(project, catalogue=_sizes((80, 30.0, None), (150, 62.0, None)), prices=prices)


def cheapest_old_main(project, folder):
    choices = []
    for cost, rows in _pipe_choices(project):
        choices += [
            (cost, _design(rows)),
            (cost + 1000 * project.prices.linings[0].cost, replace(_design(rows), relined=("S-a",))),
        ]
        choices += [(cost + 1000 * row.cost, _design(rows | {"S-a": row})) for row in project.catalogue]
    return _first_that_holds(project, choices, lambda path, _: _has_pressure(project, path), folder)


# Each with its enumeration, and with what the cheapest design must be like.
SCHEMES = {
    "Relining wins": (old_main(25.0), cheapest_old_main, lambda design: design.relined),
    "Replacing wins": (old_main(70.0), cheapest_old_main, lambda design: "S-a" in design.diameters),
    "A valve wins": (slope(5000.0), cheapest_on_the_slope, lambda design: design.works.valves),
    "A stronger class wins": (slope(30_000.0), cheapest_on_the_slope, lambda design: not design.works.valves),
    "A taller tower wins": (tower(500.0), cheapest_tower, lambda design: design.works.rises["S"] > 10),
    "Larger pipes win": (tower(9000.0), cheapest_tower, lambda design: design.works.rises.get("S", 0) < 2),
    "A larger pump wins": (
        borehole(7000.0),
        cheapest_borehole,
        lambda design: design.works.pumps["B-w"] == "Large",
    ),
    "A larger tank wins": (
        borehole(30_000.0),
        cheapest_borehole,
        lambda design: design.works.pumps["B-w"] == "Small",
    ),
    "One of two sites wins": (
        borehole(7000.0, ("T", "U")),
        cheapest_borehole,
        lambda design: len(design.works.sites) == 1,
    ),
}
