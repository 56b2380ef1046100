"""What a design costs, to build and over its life."""

import math

from wdsdesigner.model.derived.sizing import (
    size_places,
    sorted_catalogue,
)
from wdsdesigner.model.design import Design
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


def pipe_costs(project: Project, design: Design) -> Costs:
    sizes, places = sorted_catalogue(project), size_places(project, design)
    built = [(link, sizes[places[link.id]]) for link in project.network.links if link.id in places]
    yearly = math.fsum(link.length * (size.yearly_upkeep or 0.0) for link, size in built)
    return Costs(
        construction=round(math.fsum(link.length * link.cost_factor * size.cost for link, size in built), 6),
        upkeep=yearly * annuity(project.requirements.whole_life),
    )
