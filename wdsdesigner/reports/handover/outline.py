"""What the report says, in order."""

from collections.abc import Iterator
from typing import NamedTuple

from wdsdesigner.model.derived.priced_works import WorkKind, priced_works
from wdsdesigner.model.drawings import title_entries
from wdsdesigner.model.results import Assessment
from wdsdesigner.reports.handover import compliance, customers, pressures, quantities, summaries
from wdsdesigner.reports.handover.blocks import Column, Picture, Table
from wdsdesigner.reports.handover.designs import Handover
from wdsdesigner.reports.handover.existing import effect_on_the_existing
from wdsdesigner.reports.handover.fittings import fittings_bill
from wdsdesigner.reports.handover.lead import Judged, lead_of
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
    signers = title_entries(handover.project.title_block, "prepared_by", "checked_by")
    signatures = Table("Signatures", columns, [[*signer, "", ""] for signer in signers], is_form=True)
    return [summaries.basis(handover.project), *provenance(handover), signatures]


def _tanks(judged: Judged) -> list[Table | Picture]:
    project, design, period = judged
    return [tank_table(project, design, period), Picture.TANKS] if period else []


def _leads_with_tanks(judged: Judged) -> bool:
    """An extension's tanks are the existing network's, unless it builds one."""
    return not judged.design.new_works or any(w.kind == WorkKind.TANK for w in priced_works(judged.scheme))


def _over_the_period(judged: Judged) -> list[Table | Picture]:
    project, design, period = judged
    if period is None:
        return []
    has_its_own = design.new_works and design.new_works.node != design.critical_node
    return [
        *(_tanks(judged) if _leads_with_tanks(judged) else []),
        Picture.NEW_WORKS_PRESSURE if has_its_own else Picture.PRESSURE,
        *tightest_in_period(project, design, period),
    ]


def _existing_network(judged: Judged) -> list[Table | Picture]:
    project, design, period = judged
    if design.new_works is None:
        return []
    return [
        effect_on_the_existing(project, design, period),
        Picture.OVERVIEW,
        *pressures.tightest_junctions(project, design, is_existing=True),
        *(tightest_in_period(project, design, period, is_existing=True) if period else []),
        *([] if design.new_works.node == design.critical_node else [Picture.PRESSURE]),
        *([] if _leads_with_tanks(judged) else _tanks(judged)),
    ]


def chapters(handover: Handover) -> Iterator[Chapter]:
    several = len(handover.designs) > 1
    if several:
        yield Chapter(None, [summaries.comparison(handover), *_closing(handover)])
    for chosen in handover.designs:
        project, design, period = judged = handover.judged(chosen)
        blocks: list[Table | Picture] = [
            summaries.summary(handover, chosen),
            Picture.MAP,
            *([] if design.new_works else [Picture.OVERVIEW]),
            compliance.requirements_table(project, design, period),
            *customers.left_out(project),
            *(_shortened(table, _MOST_SINGLE_FEEDS) for table in single_feeds(project, design)),
            *_over_the_period(judged),
            _shortened(pressures.load_case_results(project, design)),
            quantities.bill_of_quantities(project, design),
            fittings_bill(project, design),
            *map(_shortened, schedule_of_works(project, design)),
            Picture.ZONES,
            *customers.tightest_customers(project, design),
            *pressures.tightest_junctions(project, design),
            Picture.PROFILE,
            summaries.losses(project, design, lead_of(project, design, period)),
            *_existing_network(judged),
            Picture.FRONT,
            *([] if several else _closing(handover)),
            Picture.SIZES,
            _shortened(quantities.pipe_schedule(project, design, period)),
        ]
        yield Chapter(chosen, blocks)
