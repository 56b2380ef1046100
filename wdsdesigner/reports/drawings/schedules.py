"""The tables that go with the drawings."""

import math
from collections import defaultdict
from collections.abc import Iterator

from wdsdesigner.model.derived.drawing import places
from wdsdesigner.model.derived.pipelines import MAIN_SHARE
from wdsdesigner.reports import wording
from wdsdesigner.reports.drawings.subject import Subject
from wdsdesigner.reports.handover.blocks import Alarm, Cell, Column, Table, facts
from wdsdesigner.reports.handover.fittings import coordinate_columns, fittings_bill, fittings_schedule
from wdsdesigner.reports.handover.summaries import verdict_words
from wdsdesigner.reports.handover.works import schedule_of_works

_NOT_DESIGNED = (
    "Depths, bedding, thrust blocks, chambers and crossings, and the sizes of fittings and connections."
)


def general_notes(subject: Subject) -> Table:
    project, design, asked = subject.project, subject.design, subject.project.drawings
    mains = (
        f"Those of the mains: the lines that meet a source or a pump, or carry {MAIN_SHARE:.0%} or more "
        "of the greatest flow in a new pipe."
    )
    rows = [
        ("Verdict", verdict_words(project, design)),
        ("Provisos", ". ".join(subject.provisos)),
        ("Customers", wording.customers_served(project, design)),
        ("Plans", subject.scale_warning() if subject.pipes else "The design lays no new pipe."),
        (
            "Lines",
            "Each new pipe is part of a numbered line, along which its chainage runs." * bool(subject.lines),
        ),
        ("Long sections", mains if subject.lines and not asked.sections_of_all else ""),
        *(("Not drawn", Alarm(notice)) for notice in subject.notices),
        ("Left to the engineer", _NOT_DESIGNED),
    ]
    return facts("General notes", rows)


def _quantities(subject: Subject) -> Table:
    """Prices stay in the report, since drawings go out to tender."""
    diameters, lengths = subject.design.design.diameters, defaultdict[str, list[float]](list)
    for link in sorted(
        subject.pipes, key=lambda link: (diameters.get(link.id, math.inf), link.diameter or 0.0)
    ):
        lengths[subject.names[link.id]].append(link.length)
    if lengths:
        lengths["Total"] = [link.length for link in subject.pipes]
    rows: list[list[Cell]] = [[name, len(each), math.fsum(each)] for name, each in lengths.items()]
    columns = (Column("Size"), Column("Pipes", 0), Column("Length", 1, subject.measures.length))
    return Table("Pipes to order", columns, rows, has_total=True)


def _pipes(subject: Subject) -> Table:
    """In the order in which they are laid."""
    legs = [(line.name, leg) for line in subject.lines for leg in line.pipes]
    rows: list[list[Cell]] = [
        [name, leg.chainage, leg.link.id, leg.entry, leg.exit, subject.names[leg.link.id], leg.link.length]
        for name, leg in legs
    ]
    relined = (link for link in subject.pipes if link.id in subject.design.design.relined)
    rows += [["", None, k.id, k.start, k.end, subject.names[k.id], k.length] for k in relined]
    length = subject.measures.length
    columns = (
        Column("Line"),
        Column("Chainage", 0, length),
        *map(Column, ("Pipe", "From", "To", "Size")),
        Column("Length", 1, length),
    )
    return Table("Pipe schedule", columns, rows)


def _junctions(subject: Subject) -> Table:
    network = subject.project.network
    ends, at = {end for link in subject.pipes for end in (link.start, link.end)}, places(network)
    rows: list[list[Cell]] = [
        [j.id, *at.get(j.id, (None, None)), j.elevation] for j in network.junctions if j.id in ends
    ]
    columns = (Column("Junction"), *coordinate_columns(network), Column("Ground", 1, subject.measures.length))
    return Table("Setting out", columns, rows).without_empty_columns()


def schedules(subject: Subject) -> Iterator[Table]:
    yield _quantities(subject)
    yield fittings_bill(subject.project, subject.design)
    yield from schedule_of_works(subject.project, subject.design)
    yield _pipes(subject)
    yield fittings_schedule(subject.project, subject.design, subject.fittings)
    yield _junctions(subject)
