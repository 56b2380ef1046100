"""The version, seed and settings behind a result, and whether they would repeat it."""

import shlex
from datetime import date

from wdsdesigner.model.design import same_pipes
from wdsdesigner.model.errors import counted, listed
from wdsdesigner.model.settings import Method, RunSettings
from wdsdesigner.reports.handover.blocks import Table, facts
from wdsdesigner.reports.handover.designs import Handover, SearchRecord
from wdsdesigner.reports.wording import INDEX_WORDS, UNTIL_SETTLED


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
        UNTIL_SETTLED if settings.until_settled else "",
    ]
    return [
        ("Method", method),
        ("Trade-off", INDEX_WORDS[settings.trade_off] if settings.trade_off else ""),
        ("Seed", str(settings.seed)),
        ("Runs", f"{settings.runs}, each with the next seed" if settings.runs > 1 else ""),
        ("Budget of a run", " or ".join(filter(None, budgets)) or "Until stopped"),
    ]


def _repeating(search: SearchRecord) -> list[tuple[str, str]]:
    """A run is repeated by the evaluations that it spent, however it ended."""
    budgets = {record.evaluations for record in search.records}
    if not search.is_repeatable:
        why = "The run was continued, or began from a design, so these settings alone do not repeat it."
        return [("Repeating it", why)]
    if len(budgets) != 1 or len(search.records) < search.settings.runs:
        return [
            ("Repeating it", "The runs ended by time, or were stopped, so one budget does not repeat them.")
        ]
    (budget,) = budgets
    why = (
        "On one computer, this version gives the same result from the same inputs and settings, "
        f"with a budget of {counted(budget, 'evaluation')} and no limit of time."
    )
    words = (*search.command, "--seed", str(search.settings.seed), "--evaluations", str(budget))
    return [("Repeating it", why), ("Command", shlex.join(words) if search.command else "")]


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
    found = [*handover.front_designs(), *([handover.front.best.design] if handover.front else [])]
    others = [
        handover.name_of(each)
        for each in handover.designs
        if not any(same_pipes(each.design, other) for other in found)
    ]
    notes = [defined]
    if others:
        notes.insert(
            0, f"Not on this run's front, but from another run or a change by hand: {listed(others)}."
        )
    return facts(title, rows + _repeating(search), notes)
