"""Small drawn towns with customers, on ground that a function gives."""

import random
from dataclasses import replace

import numpy as np
from builders import catalogue
from street_judge import Houses, judge

import wdsdesigner as wds
from wdsdesigner.model.derived.drawing import course, places, point_at, remeasured
from wdsdesigner.model.edits.stops import add_stops, add_stops_at_barriers

HOUSE = 0.00002
THIN = catalogue((25, 32, 40, 50, 80, 150))


def level(points):
    return np.zeros(len(points))


def surveyed(project, terrain):
    """With every level taken from the terrain."""
    network, at = project.network, places(project.network)

    def height(point):
        return float(terrain(np.array([point]))[0])

    def ground(link):
        shares = np.linspace(0, 1, round(link.length / 5) + 1).tolist()
        return tuple((share, height(point_at(course(link, at), share))) for share in shares)

    network = replace(
        network,
        junctions=tuple(replace(j, elevation=height(j.position)) for j in network.junctions),
        customers=tuple(replace(c, elevation=height(c.position)) for c in network.customers),
        links=tuple(replace(link, ground=ground(link)) for link in network.links),
    )
    return replace(project, network=network)


def drawn(nodes, routes, houses=(), terrain=level, head=40.0, flow=HOUSE, stops=False, **requirements):
    """From places by name and routes such as 'S-a a-b'. Capitals are sources. The minimum is 20 m."""
    network = wds.Network(
        junctions=tuple(wds.Junction(id=name, position=at) for name, at in nodes.items() if name.islower()),
        sources=tuple(wds.Source(id=n, head=head, position=at) for n, at in nodes.items() if n.isupper()),
        links=tuple(
            wds.Link(id=r, start=r.split("-")[0], end=r.split("-")[1], length=0, length_follows_drawing=True)
            for r in routes.split()
        ),
        customers=tuple(
            wds.Customer(id=f"C{number}", position=tuple(at), elevation=0.0, demand=flow)
            for number, at in enumerate(houses, 1)
        ),
    )
    asked = wds.Requirements(**{"limits": wds.Limits(min_pressure=20.0), **requirements})
    project = wds.Project(network=remeasured(network), catalogue=THIN, requirements=asked)
    return (
        add_stops_at_barriers(surveyed(add_stops(project), terrain)) if stops else surveyed(project, terrain)
    )


def hills(points):
    return 8 * np.sin(points[:, 0] / 90) * np.cos(points[:, 1] / 130) + points[:, 0] / 150


def hilly_town(seed, side=4, **options):
    """A skewed grid with some streets missing, and rows of houses along parts of the others."""
    dice = random.Random(seed)
    corners = [(i, j) for i in range(side) for j in range(side)]
    nodes = {
        f"j{i}{j}": (250 * i + dice.uniform(-50, 50), 250 * j + dice.uniform(-50, 50)) for i, j in corners
    }
    routes = [f"j{i}{j}-j{i + 1}{j}" for i, j in corners if i + 1 < side]
    routes += [f"j{i}{j}-j{i}{j + 1}" for i, j in corners if j + 1 < side and (not i or dice.random() < 0.7)]
    nodes["S"], houses = (-300, 0), []
    for route in ["S-j00", *routes]:
        start, end = (np.array(nodes[name]) for name in route.split("-"))
        first, last = sorted(dice.uniform(-0.2, 1.2) for _ in "ab")
        for share in np.arange(max(first, 0), min(last, 1), 0.06):
            houses.append((start + share * (end - start) + [dice.uniform(-20, 20) for _ in "xy"]).tolist())
    return drawn(nodes, " ".join(["S-j00", *routes]), houses, hills, head=55.0, stops=True, **options)


def judged(project, design, folder, terrain=level):
    """What EPANET finds with each house on a tap of its own."""
    customers = [customer for customer in project.network.customers if not customer.left_out]
    columns = zip(*((c.position, c.elevation, c.demand) for c in customers), strict=True)
    wds.export(project, folder / "streets.inp", design)
    return judge(folder / "streets.inp", Houses(*map(np.array, columns)), terrain)
