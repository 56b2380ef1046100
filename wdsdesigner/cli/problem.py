"""The project that a command works on: its input, with the tables and requirements that the options give."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from wdsdesigner import api
from wdsdesigner.cli import layers
from wdsdesigner.cli.arguments import TABLES, UNSERVABLE
from wdsdesigner.cli.drawing_options import with_drawing_options
from wdsdesigner.cli.messages import about, flag, tell
from wdsdesigner.cli.offers import with_offers
from wdsdesigner.formats.inp.importing import with_design_time
from wdsdesigner.formats.opening import INP_SUFFIX
from wdsdesigner.formats.tables.importing import with_table
from wdsdesigner.formats.tables.kinds import KINDS
from wdsdesigner.formats.tables.reading.answers import DIAMETER_MEANINGS, Answers, OpenQuestion
from wdsdesigner.formats.tables.reading.table import read_table
from wdsdesigner.model.checks.faults import project_faults
from wdsdesigner.model.checks.offers import offer_warnings
from wdsdesigner.model.checks.reach import unservable_customers
from wdsdesigner.model.derived.supply import asks_for_second_paths
from wdsdesigner.model.derived.totals import totals
from wdsdesigner.model.edits.cases import add_case, closure_case, fire_case, night_case, set_cases
from wdsdesigner.model.edits.customers import leave_out
from wdsdesigner.model.edits.network import offer_duplicates
from wdsdesigner.model.edits.project import choose_candidates, matching, set_limits, take_as_existing
from wdsdesigner.model.errors import InputError, raise_faults
from wdsdesigner.model.network import lacks_elevation
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import USUAL_TODAY_TOLERANCE, BreakRule, Layout, LoadCase, WholeLife
from wdsdesigner.model.units import Measures, Quantity, parse_clock, parse_quantity, show_clock

# Options by the field that each sets, with what it measures.
Options = dict[str, tuple[str, Quantity | None]]
_LIMITS: Options = {
    "min_pressure": ("min_pressure", "pressure"),
    "max_pressure": ("max_pressure", "pressure"),
    "min_velocity": ("min_velocity", "velocity"),
    "max_velocity": ("max_velocity", "velocity"),
    "max_gradient": ("max_head_loss", "gradient"),
}
_REQUIREMENTS: Options = {
    "today_tolerance": ("today_tolerance", "pressure"),
    "max_static_pressure": ("max_static_pressure", "pressure"),
    "size_change_price": ("size_change_price", None),
    "reserve_hours": ("reserve_hours", None),
    "fire_volume": ("fire_volume", "volume"),
}
_SWITCHES = ("share_junctions", "steady_only", "where_possible", "sizes_never_grow", "split_pipes")
_FIRE: Options = {"flow": ("fire_flow", "flow"), "residual": ("fire_pressure", "pressure")}
_HYDRANT: Options = {"hydrant_pressure": ("hydrant_pressure", "pressure")}
_BREAKS: Options = {
    "demand_share": ("survive_break", "share"),
    "min_pressure": ("break_pressure", "pressure"),
    "new_pipes_only": ("break_new_only", None),
}
_WHOLE_LIFE: Options = {
    "years": ("whole_life", None),
    "discount_rate": ("discount_rate", "share"),
    "energy_price": ("energy_price", None),
    "pump_efficiency": ("pump_efficiency", "share"),
    "pump_hours": ("pump_hours", None),
}
_ANSWER_EXAMPLES = {
    "diameter_is": "|".join(DIAMETER_MEANINGS),
    "price_per": "LENGTH (such as 1m, 6m or 100ft)",
    "material": "NAME (such as PE100, PE80 or PVC)",
    "sdr": "N",
    "roughness": "N",
}
_ANSWERS: Options = {key: (key, "length" if key == "price_per" else None) for key in _ANSWER_EXAMPLES}


def _given(arguments: Namespace, options: Options, project: Project) -> dict[str, Any]:
    values = {}
    for field, (option, quantity) in options.items():
        if (text := getattr(arguments, option)) is not None:
            with about(option):
                values[field] = parse_quantity(text, quantity, project.units) if quantity else text
    return values


def _matching(option: str, patterns: str, ids: Iterable[str]) -> set[str]:
    with about(option):
        return matching(patterns, ids)


def _answers(arguments: Namespace, project: Project) -> Answers:
    given = _given(arguments, _ANSWERS, project)
    if given and not arguments.catalogue:
        raise InputError(f"{flag(next(iter(given)))} needs --catalogue.")
    if "roughness" in given:
        given["roughness"] *= Measures(project.units).roughness(project.network.head_loss).in_si
    return Answers(**given)


def _without_customers(project: Project, patterns: str) -> Project:
    if not project.network.customers:
        raise InputError("--leave-out: there are no customers. They come from --buildings.")
    ids = _matching(
        "leave_out", patterns, [UNSERVABLE, *(customer.id for customer in project.network.customers)]
    )
    if UNSERVABLE in ids:
        raise_faults(project_faults(project))
        ids.update(*unservable_customers(project))
        ids.update(customer.id for customer in project.network.customers if lacks_elevation(customer))
    return leave_out(project, ids)


def _with_network(project: Project, arguments: Namespace) -> Project:
    if (
        (arguments.duplicate or arguments.reline or arguments.replace or arguments.routes)
        and arguments.candidates is None
        and Path(arguments.input).suffix.lower() == INP_SUFFIX
    ):
        project = take_as_existing(project)
    tables, answers = {}, _answers(arguments, project)
    for name in TABLES:
        if path := getattr(arguments, name):
            table = tables[name] = read_table(path, KINDS[name], project, arguments.encoding, answers)
            try:
                project, outcome = with_table(table, project)
            except OpenQuestion as question:
                options = " or ".join(f"{flag(key)} {_ANSWER_EXAMPLES[key]}" for key in question.settled_by)
                raise InputError(f"{question} Say so with {options}.") from question
            tell(table.notices)
            if name in ("junctions", "links"):
                tell([f"{table.place}: {outcome}"])
    if arguments.candidates is not None:  # after the tables, so that the pattern can match their links
        with about("candidates"):
            project = choose_candidates(project, arguments.candidates)
        if "links" in tables:  # once more, since a role that the table states overrides the pattern
            project, _ = with_table(tables["links"], project)
    if not layers.is_input(arguments):  # after the roles, since existing pipes are not divided for houses
        project = layers.added_to(project, arguments)
    if arguments.duplicate:
        links = _matching("duplicate", arguments.duplicate, (link.id for link in project.network.links))
        project = offer_duplicates(project, links)
    return with_offers(project, arguments)


def _with_hydrant_pressure(project: Project, arguments: Namespace) -> Project:
    """In the fire that the options add, or else in all that the project has."""
    cases, own = project.requirements.load_cases, _given(arguments, _HYDRANT, project)
    fires = cases[-1:] if arguments.hydrants else [case for case in cases if case.hydrants]
    if own and not fires:
        raise InputError("--hydrant-pressure needs a fire: --hydrants, --fire-flow and --fire-pressure.")
    return set_cases(project, [replace(c, **own) if c in fires else c for c in cases]) if own else project


def _with_cases(project: Project, arguments: Namespace) -> Project:
    network, fire = project.network, _given(arguments, _FIRE, project)
    for time in map(parse_clock, arguments.at[1:]):
        project = add_case(project, LoadCase(name=f"At {show_clock(time)}", time=time))
    if arguments.night:
        project = add_case(project, night_case(project))
    if fire or arguments.hydrants:
        if not (arguments.hydrants and len(fire) == len(_FIRE)):
            raise InputError("A fire needs all of --hydrants, --fire-flow and --fire-pressure.")
        hydrants = _matching("hydrants", arguments.hydrants, (junction.id for junction in network.junctions))
        project = add_case(project, fire_case(project, hydrants, **fire))
    project = _with_hydrant_pressure(project, arguments)
    for patterns in arguments.closed:
        links = _matching("closed", patterns, (link.id for link in network.links))
        project = add_case(project, closure_case(project, links))
    return project


def _with_requirements(project: Project, arguments: Namespace) -> Project:
    limits = _given(arguments, _LIMITS, project)
    for name in limits:
        if own := sum(getattr(junction, name, None) is not None for junction in project.network.junctions):
            tell([f"{flag(name)} gives way to a junction's own limit, which {own} have."])
    asked = set_limits(project, **limits).requirements
    changes = _given(arguments, _REQUIREMENTS, project)
    if changes.get("fire_volume", 0.0) < 0:
        raise InputError("--fire-volume must be zero or more.")
    if arguments.no_worse_than_today and asked.today_tolerance is None:
        changes.setdefault("today_tolerance", USUAL_TODAY_TOLERANCE)
    for name, options, kind in (("breaks", _BREAKS, BreakRule), ("whole_life", _WHOLE_LIFE, WholeLife)):
        if values := _given(arguments, options, project):
            (switch, (option, _)), *_ = options.items()
            if getattr(asked, name) is None and switch not in values:
                raise InputError(f"{flag(options[next(iter(values))][0])} needs {flag(option)}.")
            changes[name] = replace(getattr(asked, name) or kind(), **values)
    if arguments.layout:
        changes["layout"] = Layout(arguments.layout)
    changes |= {switch: True for switch in _SWITCHES if getattr(arguments, switch)}
    project = replace(project, requirements=replace(asked, **changes))
    if arguments.where_possible and not asks_for_second_paths(project):
        raise InputError("--where-possible needs --layout looped or --survive-break.")
    return project


def loaded(arguments: Namespace, design_time: str | None = None) -> Project:
    if arguments.command != "analyze" and layers.is_input(arguments):
        project = layers.new_project(arguments)
    else:
        project = api.load(arguments.input, encoding=arguments.encoding)
    if design_time is not None:
        project = with_design_time(project, parse_clock(design_time))
    if Path(arguments.input).suffix.lower() == INP_SUFFIX:
        tell(["; ".join(text for _, text in totals(project)) + "."], "Read")
    tell(project.notices)
    return project


def problem(arguments: Namespace) -> Project:
    project = _with_network(loaded(arguments, next(iter(arguments.at), None)), arguments)
    project = _with_requirements(_with_cases(project, arguments), arguments)
    project = with_drawing_options(project, arguments)
    tell(map(str, offer_warnings(project)))
    return _without_customers(project, arguments.leave_out) if arguments.leave_out else project
