"""The sheet of load cases."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from wdsdesigner.formats.numbers import read_number
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext, field_column
from wdsdesigner.model.derived.loads import limits_in
from wdsdesigner.model.edits.cases import set_cases
from wdsdesigner.model.errors import InputError, named
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.units import PLAIN, Unit, parse_clock, show_clock


def _check_known(noun: str, ids: Collection[str], known: Collection[str]) -> None:
    if unknown := [name for name in ids if name not in known]:
        raise InputError(f"The network has no {named(noun, unknown)}.")


def _ids_column(title: str, field: str, noun: str, known: Collection[str], tip: str) -> Column:
    def put(case: LoadCase, text: str | None) -> LoadCase:
        words = (text or "").split()
        ids = [part for word in words for part in ([word] if word in known else re.findall("[^,;]+", word))]
        _check_known(noun, ids, known)
        return replace(case, **{field: tuple(dict.fromkeys(ids))})  # type: ignore[arg-type]

    return Column(title, lambda case: " ".join(getattr(case, field)) or None, put=put, optional=True, tip=tip)


def _pairs_column(title: str, field: str, noun: str, known: Collection[str], unit: Unit) -> Column:
    def text(case: LoadCase) -> str | None:
        return (
            " ".join(f"{name}={unit.from_si(value):.10g}" for name, value in getattr(case, field).items())
            or None
        )

    def put(case: LoadCase, typed: str | None) -> LoadCase:
        pairs = [word.rstrip(",;").rpartition("=") for word in re.sub(r"\s*=\s*", "=", typed or "").split()]
        if not all(name for name, _, _ in pairs):
            raise InputError(f"Write each {noun} with its value, such as A=2.5 B=4.")
        _check_known(noun, [name for name, _, _ in pairs], known)
        values = {name: unit.to_si(read_number(number, own_mark=".")) for name, _, number in pairs}
        return replace(case, **{field: values})  # type: ignore[arg-type]

    return Column(
        f"{title} ({unit.symbol})", text, put=put, optional=True, tip=f"By {noun}, such as A=2.5 B=4"
    )


def _limit_column(project: Project, title: str, field: str, unit: Unit) -> Column:
    return Column(
        title,
        lambda case: getattr(case.limits, field),
        unit,
        put=lambda case, value: replace(case, limits=replace(case.limits, **{field: value})),
        optional=True,
        above_zero=field in ("max_velocity", "max_gradient"),
        not_negative=field == "min_velocity",
        inherited=lambda case: getattr(limits_in(project, case), field),
        tip="Faint values are the project's.",
    )


def _new_cases(project: Project) -> Iterator[LoadCase]:
    taken = {case.name for case in project.requirements.load_cases}
    return (
        LoadCase(name=name) for number in count(len(taken) + 1) if (name := f"Case {number}") not in taken
    )


def case_sheet(context: SheetContext) -> Sheet:
    project, network, units = context.project, context.network, context.units
    junctions = {j.id for j in network.junctions}
    tanks = {source.id for source in network.sources if source.tank}
    time = Column(
        "Time",
        lambda c: show_clock(c.time),
        put=lambda c, text: replace(c, time=parse_clock(text)),
        tip="In the patterns",
    )
    at_hydrant = field_column(
        "At the hydrant",
        "hydrant_pressure",
        units.pressure,
        optional=True,
        not_negative=True,
        inherited=lambda case: limits_in(project, case).min_pressure if case.hydrants else None,
        tip="The minimum pressure at the hydrant in use, if it differs from that elsewhere",
    )
    has_fire = any(c.hydrants or c.hydrant_pressure is not None for c in project.requirements.load_cases)
    columns = [
        field_column("Load case", "name"),
        *([time] if network.patterns or any(link.switched for link in network.links) else []),
        field_column("Demand factor", "multiplier", PLAIN, None, above_zero=True),
        _limit_column(project, "Min pressure", "min_pressure", units.pressure),
        Column(
            "Fire flow",
            lambda case: case.fire_flow or None,
            units.flow,
            put=lambda case, flow: replace(case, fire_flow=flow or 0.0),
            optional=True,
            not_negative=True,
            tip="At each hydrant in turn, on top of the demands",
        ),
        _ids_column("Hydrants", "hydrants", "junction", junctions, "Junction IDs, with spaces between them"),
        *([at_hydrant] if has_fire else []),
        _ids_column(
            "Closed links",
            "closed_links",
            "link",
            {k.id for k in network.links},
            "Link IDs, with spaces between them",
        ),
        _limit_column(project, "Max pressure", "max_pressure", units.pressure),
        _limit_column(project, "Min velocity", "min_velocity", units.velocity),
        _limit_column(project, "Max velocity", "max_velocity", units.velocity),
        _limit_column(project, "Max head loss", "max_gradient", units.gradient),
        _pairs_column("Extra demands", "extra_demands", "junction", junctions, units.flow),
        *([_pairs_column("Tank levels", "tank_levels", "tank", tanks, units.length)] if tanks else []),
    ]

    def check(rows: Sequence[LoadCase]) -> Callable[[LoadCase], Iterable[tuple[str, str]]]:
        counts = Counter(case.name for case in rows)
        return lambda case: (
            [("Load case", "Each load case needs a name of its own.")] if counts[case.name] > 1 else []
        )

    return Sheet(
        "load case",
        project.requirements.load_cases,
        columns,
        store=set_cases,
        delete=lambda p, rows: set_cases(
            p, [c for i, c in enumerate(p.requirements.load_cases) if i not in rows]
        ),
        new_rows=lambda: _new_cases(project),
        check=check,
    )
