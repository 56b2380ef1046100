"""What a design costs, to build and over its life."""

import math
from collections import defaultdict

from wdsdesigner.model.catalogue import PipeSize
from wdsdesigner.model.derived.old_pipes import relined_pipes
from wdsdesigner.model.derived.priced_works import is_at_a_node, priced_works, works_cost
from wdsdesigner.model.derived.sizing import new_pipe_sizes, sizes_in
from wdsdesigner.model.derived.widths import size_changes
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import Link, is_pump
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import WholeLife
from wdsdesigner.model.results import Costs


def annuity(life: WholeLife | None) -> float:
    """The present value of 1 paid at the end of each year."""
    if life is None:
        return 0.0
    return (
        (1 - (1 + life.discount_rate) ** -life.years) / life.discount_rate
        if life.discount_rate
        else life.years
    )


def pays_for_pumping(project: Project) -> bool:
    life = project.requirements.whole_life
    return bool(life and life.energy_price) and any(map(is_pump, project.network.links))


def construction_cost(link: Link, size: PipeSize) -> float:
    return link.length * link.cost_factor * size.cost


def link_costs(project: Project, design: Design) -> dict[str, float]:
    """What it takes to lay or reline each link of a scheme, and its pump or valve."""
    sizes, costs = sizes_in(project, design), defaultdict[str, float](float)
    for link in (link for link in project.network.links if link.id in sizes):
        costs[link.id] += construction_cost(link, sizes[link.id])
    for pipe in relined_pipes(project, design):
        costs[pipe.link.id] += pipe.cost
    for work in priced_works(project):
        if not is_at_a_node(work):
            costs[work.place] += work.cost
    return dict(costs)


def costs_but_energy(project: Project, design: Design) -> Costs:
    built = new_pipe_sizes(project, design)
    yearly = math.fsum(link.length * (size.yearly_upkeep or 0.0) for link, size in built)
    price = project.requirements.size_change_price
    changes = price * size_changes(project, design) if price else 0.0
    pipes = math.fsum(construction_cost(link, size) for link, size in built)
    linings = math.fsum(pipe.cost for pipe in relined_pipes(project, design))
    return Costs(
        construction=round(pipes + linings + changes + works_cost(project), 6),
        upkeep=yearly * annuity(project.requirements.whole_life),
    )
