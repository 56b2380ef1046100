"""What still hangs on one pipe or junction, since the routes give no way round it."""

from wdsdesigner.model.derived.hanging import hanging
from wdsdesigner.model.derived.size_names import pipe_names
from wdsdesigner.model.errors import listed
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import Measures
from wdsdesigner.reports.handover.blocks import Cell, Column, Table
from wdsdesigner.reports.handover.quantities import flow_column

_MOST_GATES = 100


def single_feeds(project: Project, design: Assessment) -> list[Table]:
    """No table if nothing does."""
    single = hanging(project, design.design)
    if not (single.links or single.gates):
        return []
    measures, names = Measures(project.units), pipe_names(project, design.design)
    links, flows = {link.id: link for link in project.network.links}, next(iter(design.states.values())).flows
    rows: list[list[Cell]] = [
        [link.id, link.start, link.end, link.length, names.get(link.id), abs(flows.get(link.id, 0.0))]
        for link in map(links.__getitem__, single.links)
    ]
    columns = (
        *map(Column, ("Pipe", "From", "To")),
        Column("Length", 1, measures.length),
        Column("Size"),
        flow_column(measures, "Flow"),
    )
    notes = (
        ["A break of any of these cuts off all beyond it. Those with the most demand come first."]
        if rows
        else []
    )
    if single.gates:
        notes.append(f"Junctions that are the only way into a loop: {listed(single.gates, _MOST_GATES)}.")
    return [Table("What hangs on one pipe", columns, rows, notes).without_empty_columns()]
