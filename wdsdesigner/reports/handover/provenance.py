"""The version, seed and settings behind a result, and whether they would repeat it."""

import shlex
from datetime import date

from wdsdesigner.model.errors import counted, listed
from wdsdesigner.model.project import Method, RunSettings
from wdsdesigner.reports.handover.blocks import Table, facts
from wdsdesigner.reports.handover.subject import Handover, Search
from wdsdesigner.reports.wording import INDEX_WORDS


def _settings(settings: RunSettings) -> list[tuple[str, str]]:
    method = "Default"
    if settings.method == Method.PAPER:
        mutation = "automatic" if settings.mutation_rate is None else f"{settings.mutation_rate:g}"
        method = (
            f"Paper: population {settings.population}, crossover {settings.crossover}, mutation {mutation}"
        )
    budgets = [
        f"{settings.seconds:g} s" if settings.seconds else "",
        counted(settings.evaluations, "evaluation") if settings.evaluations else "",
    ]
    return [
        ("Method", method),
        ("Trade-off", INDEX_WORDS[settings.trade_off] if settings.trade_off else ""),
        ("Seed", str(settings.seed)),
        ("Runs", f"{settings.runs}, each with the next seed" if settings.runs > 1 else ""),
        ("Budget of a run", " or ".join(filter(None, budgets)) or "Until stopped"),
    ]


def _repeating(search: Search) -> list[tuple[str, str]]:
    """Only a run that spent its whole budget of evaluations can be repeated: any other stopped by chance."""
    budget, records = search.settings.evaluations, search.records
    if not search.is_whole:
        why = "The run was continued, or began from a design, so these settings alone do not repeat it."
    elif not budget or len(records) < search.settings.runs or any(r.evaluations < budget for r in records):
        why = (
            "The run did not end on a budget of evaluations, so the seed alone does not repeat it. A run "
            "with a budget of as many evaluations can be repeated, but may end at another design."
        )
    else:
        why = "On one computer, this version gives the same result from the same inputs and settings"
        why += ", with no limit of time." if search.settings.seconds else "."
        words = (*search.command, "--seed", str(search.settings.seed), "--evaluations", str(budget))
        return [("Repeating it", why), ("Command", shlex.join(words) if search.command else "")]
    return [("Repeating it", why)]


def provenance(handover: Handover) -> Table:
    title, search = "How this result was found", handover.search
    rows = [("Program", handover.program), ("Written on", date.today().isoformat())]
    defined = "The pipe schedule defines a design in full, so it can be checked without a search."
    if search is None:
        unknown = (
            "A project does not record the run that found a design. The settings below are the project's "
            "present ones, and need not lead to it."
        )
        return facts(
            title, [*rows, ("Repeating it", unknown), *_settings(handover.project.settings)], [defined]
        )
    spent = [f"{record.evaluations:,}" for record in search.records]
    rows += [*_settings(search.settings), ("Evaluations", f"{'; '.join(spent)} in {search.seconds:.1f} s")]
    found = [design.diameters for design in handover.front_designs()]
    found += [handover.front.best.design.diameters] if handover.front else []
    others = [handover.name_of(each) for each in handover.designs if each.design.diameters not in found]
    notes = [f"Not on this run's front, but from another run or a change by hand: {listed(others)}."]
    return facts(title, rows + _repeating(search), [*notes * bool(others), defined])
