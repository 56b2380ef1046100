"""What the report says, in order."""

from collections.abc import Iterator
from typing import NamedTuple

from wdsdesigner.model.derived.schemes import as_judged
from wdsdesigner.model.results import Assessment
from wdsdesigner.reports.handover import compliance, customers, pressures, quantities, summaries
from wdsdesigner.reports.handover.blocks import Column, Picture, Table
from wdsdesigner.reports.handover.designs import Handover
from wdsdesigner.reports.handover.period_pressures import tightest_in_period
from wdsdesigner.reports.handover.provenance import provenance
from wdsdesigner.reports.handover.single_feeds import single_feeds
from wdsdesigner.reports.handover.tanks import tank_table
from wdsdesigner.reports.handover.works import schedule_of_works

_MOST_ROWS = 1000
_MOST_SINGLE_FEEDS = 20


class Chapter(NamedTuple):
    """It starts on a new page."""

    design: Assessment | None  # None if it is about them all
    blocks: list[Table | Picture]


def _shortened(table: Table, most: int = _MOST_ROWS) -> Table:
    if len(table.rows) <= most:
        return table
    note = f"These are the first {most:,} of {len(table.rows):,} rows. The workbook has them all."
    return table._replace(rows=table.rows[:most], notes=[*table.notes, note])


def _closing(handover: Handover) -> list[Table | Picture]:
    columns = [Column(title) for title in ("Role", "Name", "Signature", "Date")]
    signatures = Table(
        "Signatures", columns, [[role, "", "", ""] for role in ("Prepared by", "Checked by")], is_form=True
    )
    return [summaries.basis(handover.project), *provenance(handover), signatures]


def _over_the_period(handover: Handover, design: Assessment) -> list[Table | Picture]:
    if (period := handover.period_of(design)) is None:
        return []
    project, design = as_judged(handover.project, design)
    return [
        tank_table(project, design, period),
        Picture.TANKS,
        Picture.PRESSURE,
        Picture.NEW_WORKS_PRESSURE,
        *tightest_in_period(project, design, period),
    ]


def chapters(handover: Handover) -> Iterator[Chapter]:
    several = len(handover.designs) > 1
    if several:
        yield Chapter(None, [summaries.comparison(handover), *_closing(handover)])
    for chosen in handover.designs:
        (project, design), period = as_judged(handover.project, chosen), handover.period_of(chosen)
        blocks: list[Table | Picture] = [
            summaries.summary(handover, chosen),
            Picture.MAP,
            Picture.OVERVIEW,
            compliance.requirements_table(project, design, period),
            *customers.left_out(project),
            *(_shortened(table, _MOST_SINGLE_FEEDS) for table in single_feeds(project, design)),
            *_over_the_period(handover, chosen),
            _shortened(pressures.load_case_results(project, design)),
            quantities.bill_of_quantities(project, design),
            *map(_shortened, schedule_of_works(project, design)),
            Picture.ZONES,
            *customers.tightest_customers(project, design),
            *pressures.tightest_junctions(project, design),
            Picture.PROFILE,
            summaries.losses(project, design),
            Picture.FRONT,
            *([] if several else _closing(handover)),
            Picture.SIZES,
            _shortened(quantities.pipe_schedule(project, design, period)),
        ]
        yield Chapter(chosen, blocks)
