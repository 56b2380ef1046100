"""The version, seed and settings behind a result, and whether they would repeat it."""

import shlex
from dataclasses import replace
from datetime import date

from wdsdesigner.model.derived.fingerprints import inputs_fingerprint
from wdsdesigner.model.errors import counted, listed
from wdsdesigner.model.settings import Method, RunSettings, SearchRecord
from wdsdesigner.reports.handover.blocks import Table, facts
from wdsdesigner.reports.handover.designs import Handover
from wdsdesigner.reports.wording import INDEX_WORDS, UNTIL_SETTLED

_NO_RUN = "None is recorded: the design was made or changed by hand, or saved by an earlier version."
_DEFINED = "The pipe schedule defines a design in full, so it can be checked without a search."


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


def _why_not_repeated(search: SearchRecord, has_same_inputs: bool) -> str:
    """A run is repeated by the evaluations that it spent, however it ended."""
    if search.is_adapted or not has_same_inputs:
        return "These settings do not repeat it from the present inputs."
    if not search.is_repeatable:
        return "The run was continued, or began from a design, so these settings alone do not repeat it."
    if search.was_under_way:
        return "The design was taken before the run had ended, so these settings need not repeat it."
    if len(set(search.evaluations)) != 1 or len(search.evaluations) < search.settings.runs:
        return "The runs ended by time, or were stopped, so one budget does not repeat them."
    return ""


def _repeating(handover: Handover, search: SearchRecord, has_same_inputs: bool) -> list[tuple[str, str]]:
    if why_not := _why_not_repeated(search, has_same_inputs):
        return [("Repeating it", why_not)]
    budget = search.evaluations[0]
    version = "this version" if search.version == handover.version else f"version {search.version}"
    how = (
        f"On one computer, {version} repeats the run from the same inputs and settings, "
        f"with a budget of {counted(budget, 'evaluation')} and no limit of time."
    )
    words = (*handover.command, "--seed", str(search.settings.seed), "--evaluations", str(budget))
    return [("Repeating it", how), ("Command", shlex.join(words) if handover.command else "")]


def _run(handover: Handover, search: SearchRecord | None, inputs: str) -> list[tuple[str, str]]:
    if search is None:
        return [("Run", _NO_RUN)]
    has_same_inputs = search.inputs == inputs
    since = "As they were in the run." if has_same_inputs else "They have changed since the run."
    if search.is_adapted:
        since += " The design has been adapted, so it is not quite what the run found."
    spent = "; ".join(f"{count:,}" for count in search.evaluations)
    return [
        ("Found by", f"WDS Designer {search.version}"),
        *_settings(search.settings),
        ("Evaluations", f"{spent} in {search.seconds:.1f} s"),
        ("Inputs", since),
        *_repeating(handover, search, has_same_inputs),
    ]


def provenance(handover: Handover) -> list[Table]:
    """A table for each run, with the designs that came from it."""
    by_run, inputs = dict[SearchRecord | None, list[str]](), inputs_fingerprint(handover.project)
    for each in handover.designs:
        record = each.design.found_by
        by_run.setdefault(record and replace(record, seal=""), []).append(handover.name_of(each))
    is_alone = len(handover.designs) == 1
    *tables, last = (
        facts(
            "How this result was found" if is_alone else f"How it was found: {listed(names, len(names))}",
            _run(handover, search, inputs),
        )
        for search, names in by_run.items()
    )
    return [
        *tables,
        last._replace(notes=[_DEFINED, f"Written on {date.today().isoformat()} by {handover.program}."]),
    ]
