"""Small networks for tests, and EPANET's own answer for a file."""

import itertools
import random
import warnings
from dataclasses import replace

import numpy as np
from epanet import toolkit as epanet23
from paths import PUMPED
from wntr.epanet.toolkit import ENepanet
from wntr.epanet.util import EN

import wdsdesigner as wds
from wdsdesigner.model.edits.network import set_links, set_nodes
from wdsdesigner.model.edits.project import choose_candidates, set_limits, set_requirements, take_as_existing
from wdsdesigner.search.space import design_space, repair_designs

ROUGHNESS = {
    wds.HeadLoss.HAZEN_WILLIAMS: 130.0,
    wds.HeadLoss.DARCY_WEISBACH: 1e-4,
    wds.HeadLoss.CHEZY_MANNING: 0.011,
}


def catalogue(millimetres=(80, 100, 150, 200, 300), formula=wds.HeadLoss.HAZEN_WILLIAMS):
    return tuple(
        wds.PipeSize(diameter=mm / 1000, cost=round(10 + mm**1.5 / 30), roughness=ROUGHNESS[formula])
        for mm in millimetres
    )


def town(routes, demands=None, layout="branched", min_pressure=20.0, head=60.0, **requirements):
    """From routes such as 'S-a a-b'. Capitals are sources; junctions draw 5 L/s by default."""
    names = list(dict.fromkeys(node for route in routes.split() for node in route.split("-")[:2]))
    flows = {name: (demands or {}).get(name, 5) / 1000 for name in names}
    network = wds.Network(
        junctions=tuple(
            wds.Junction(id=n, demands=(wds.Demand(flow=flows[n]),)) for n in names if n.islower()
        ),
        sources=tuple(wds.Source(id=n, head=head) for n in names if n.isupper()),
        links=tuple(
            wds.Link(id=r, start=r.split("-")[0], end=r.split("-")[1], length=500.0) for r in routes.split()
        ),
    )
    limits = wds.Limits(min_pressure=min_pressure)
    asked = wds.Requirements(layout=wds.Layout(layout), limits=limits, **requirements)
    return wds.Project(name="Town", network=network, catalogue=catalogue(), requirements=asked)


def changed(project, name, **changes):
    """The project with one node or link changed."""
    parts = {
        part: tuple(
            replace(item, **changes) if item.id == name else item for item in getattr(project.network, part)
        )
        for part in ("junctions", "sources", "links")
    }
    return replace(project, network=replace(project.network, **parts))


def design(routes, millimetres=200):
    return wds.Design(diameters=dict.fromkeys(routes.split(), millimetres / 1000))


def random_project(seed, junctions, extra_links, formula=wds.HeadLoss.HAZEN_WILLIAMS, **requirements):
    """A connected base graph with bare corners, parallel links, minor losses and up to three sources."""
    dice = random.Random(seed)
    sources = [wds.Source(id=f"S{i}", head=dice.uniform(70, 80)) for i in range(dice.randint(1, 3))]
    nodes = [
        wds.Junction(
            id=f"j{i}",
            elevation=dice.uniform(0, 20),
            demands=(wds.Demand(flow=dice.uniform(0.01, 0.1) / junctions),)
            if i == 0 or dice.random() < 0.8
            else (),
        )
        for i in range(junctions)
    ]
    ids = [node.id for node in (*sources, *nodes)]
    pairs = [(dice.choice(ids[max(i - 6, 0) : i]), ids[i]) for i in range(1, len(ids))]
    pairs += [dice.sample(ids, 2) for _ in range(extra_links)]
    links = tuple(
        wds.Link(
            id=f"p{i}", start=a, end=b, length=dice.uniform(50, 600), minor_loss=dice.choice([0, 0, 3.0])
        )
        for i, (a, b) in enumerate(dice.sample(pair, 2) for pair in pairs)
    )
    return wds.Project(
        network=wds.Network(junctions=tuple(nodes), sources=tuple(sources), links=links, head_loss=formula),
        catalogue=catalogue(formula=formula),
        requirements=wds.Requirements(**{"limits": wds.Limits(min_pressure=15.0), **requirements}),
        units=wds.Units(flow_unit=dice.choice([unit for unit in wds.FlowUnit if unit != wds.FlowUnit.CMS])),
    )


def street_grid(side, **requirements):
    """Every street of a square town, fed from two corners. The junctions draw 100 L/s between them."""
    corners = list(itertools.product(range(side), repeat=2))
    streets = [
        f"j{x}_{y}-j{a}_{b}" for x, y in corners for a, b in ((x + 1, y), (x, y + 1)) if max(a, b) < side
    ]
    mains = f"S-j0_0 S-j0_1 T-j{side - 1}_{side - 1} T-j{side - 1}_{side - 2}"
    project = town(
        f"{mains} {' '.join(streets)}", {f"j{x}_{y}": 100 / side**2 for x, y in corners}, **requirements
    )
    dice = random.Random(side)
    links = [replace(link, length=dice.uniform(150, 350)) for link in project.network.links]
    return replace(set_links(project, links), catalogue=catalogue((50, 80, 100, 150, 200, 300, 400)))


def random_design(seed, project, share_built):
    dice = random.Random(seed)
    built = [link for link in project.network.links if dice.random() < share_built]
    return wds.Design(diameters={link.id: dice.choice(project.catalogue).diameter for link in built})


def epanet_heads(path, scratch, hour=0):
    """Heads in the file's own units, through wntr's wrapper, which shares no code with ours."""
    engine = ENepanet()
    engine.ENopen(str(path), str(scratch / "check.rpt"), "")
    engine.ENopenH()
    engine.ENinitH(0)
    while engine.ENrunH() < hour * 3600:
        assert engine.ENnextH()
    count = engine.ENgetcount(EN.NODECOUNT)
    heads = {engine.ENgetnodeid(i): engine.ENgetnodevalue(i, EN.HEAD) for i in range(1, count + 1)}
    engine.ENcloseH()
    engine.ENclose()
    return heads


def simulated(path, scratch, most_steps=200):
    """Heads in the file's own units at each step of the simulation, by EPANET 2.3."""
    model, steps = epanet23.createproject(), {}
    with warnings.catch_warnings(action="ignore"):
        epanet23.open(model, str(path), str(scratch / "check23.rpt"), "")
        epanet23.openH(model)
        epanet23.initH(model, 0)
        nodes = range(1, epanet23.getcount(model, epanet23.NODECOUNT) + 1)
        while len(steps) < most_steps:
            time = epanet23.runH(model)
            steps[time] = {
                epanet23.getnodeid(model, n): epanet23.getnodevalue(model, n, epanet23.HEAD) for n in nodes
            }
            if epanet23.nextH(model) <= 0:
                break
    epanet23.close(model)
    epanet23.deleteproject(model)
    return steps


def extended(min_pressure=20.0, time=0):
    """The pumped model, with two new junctions and five routes to them.

    Its tariff rule never restarts the pump, so it holds in steady states alone.
    """
    project = take_as_existing(wds.load(PUMPED))
    new = [wds.Junction(id=name, elevation=24.0, demands=(wds.Demand(flow=0.003),)) for name in "xy"]
    project = set_nodes(project, "junctions", [*project.network.junctions, *new])
    routes = ("A-x", "B-x", "C-y", "x-y", "B-y")
    links = [wds.Link(id=r, start=r[0], end=r[2], length=300.0 + 90 * i) for i, r in enumerate(routes)]
    project = replace(
        set_links(project, [*project.network.links, *links]), catalogue=catalogue((50, 80, 100))
    )
    return set_requirements(
        set_limits(project, min_pressure=min_pressure),
        load_cases=(wds.LoadCase(time=time),),
        steady_only=True,
    )


def every_design(solver):
    space = design_space(solver)
    options = [{c["idle"], *range(c["smallest"], c["largest"] + 1)} for c in space.choices]
    return repair_designs(space, np.array(list(itertools.product(*options))))


def written(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def faults(assessment):
    return {(miss.fault, miss.place) for miss in assessment.shortfalls}


def loss(litres, millimetres, length=500.0):
    """Hazen-Williams, as in the textbooks."""
    return 10.667 * length * (litres / 1000) ** 1.852 / (130**1.852 * (millimetres / 1000) ** 4.871)


def fire(hydrants, litres=20, residual=10.0):
    limits = wds.Limits(min_pressure=residual)
    return wds.LoadCase(name="Fire", hydrants=tuple(hydrants), fire_flow=litres / 1000, limits=limits)


def rated(project, ratings):
    sizes = zip(project.catalogue, ratings, strict=True)
    return replace(project, catalogue=tuple(replace(size, pressure_rating=rating) for size, rating in sizes))


def demanding(seed, junctions, extra_links):
    limits = wds.Limits(
        min_pressure=35.0, min_velocity=[None, 0.05][seed % 2], max_gradient=[None, 0.02][seed % 3 == 0]
    )
    cases = (wds.LoadCase(), fire(["j0", "j1", "j2"]))
    breaks = wds.BreakRule(demand_share=0.7, min_pressure=20.0) if seed % 4 < 2 else None
    project = random_project(seed, junctions, extra_links, limits=limits, load_cases=cases, breaks=breaks)
    return rated(replace(project, catalogue=catalogue((80, 150, 300))), [None, 72.0, None])


def inp_project(folder, rows, candidates="N*", **requirements):
    """From an INP with bars between its lines, in L/s unless it says otherwise. The minimum is 30 m."""
    (folder / "in.inp").write_text(f"[OPTIONS]|Units LPS|{rows}|[END]".replace("|", "\n"), "utf-8")
    project = choose_candidates(wds.load(folder / "in.inp"), candidates)
    project = set_limits(replace(project, catalogue=catalogue((50, 80, 100, 200))), min_pressure=30.0)
    return set_requirements(project, **requirements)
