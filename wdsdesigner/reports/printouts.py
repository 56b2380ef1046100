"""What the command line prints: text for people, and JSON for programs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from wdsdesigner.model.derived.hanging import hanging
from wdsdesigner.model.derived.knee import knee
from wdsdesigner.model.derived.priced_works import PricedWork, WorkKind, priced_works
from wdsdesigner.model.derived.schemes import as_judged, parts_of
from wdsdesigner.model.derived.size_names import new_pipe_names
from wdsdesigner.model.derived.widths import size_changes
from wdsdesigner.model.derived.zones import pressure_zones
from wdsdesigner.model.project import Project, works_of
from wdsdesigner.model.results import Assessment, CriticalPoint, Period, Result, SteadyState
from wdsdesigner.model.units import LITRE_PER_SECOND, Measures
from wdsdesigner.reports import wording, works
from wdsdesigner.reports.exports import diameters_mm
from wdsdesigner.reports.provisos import provisos
from wdsdesigner.reports.works_provisos import left_out_by_the_paper

_AMOUNT_KEYS = {WorkKind.TANK: "volume_m3", WorkKind.RISE: "rise_m", WorkKind.PRV: "setting_m"}


def aligned(rows: Sequence[Sequence[str]], numbers: bool = False) -> str:
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            cell.rjust(width) if numbers and index else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def _works_tables(scheme: Project, best: Assessment) -> Iterator[str]:
    measures = Measures(scheme.units)
    rows = [(works.work_words(scheme, work), measures.money(work.cost)) for work in priced_works(scheme)]
    if rows:
        yield aligned([("Works", "Cost"), *rows], numbers=True)
    if pipework := works.pipework(scheme, best.design):
        yield aligned([("Pipe", "Work"), *pipework])
    if zones := works.new_zones(scheme, best):
        yield "\n".join(works.zone_words(scheme, number, zone) for number, zone in enumerate(zones, 1))


def result_text(project: Project, result: Result) -> str:
    (scheme, best), measures = as_judged(project, result.best), Measures(project.units)
    passed = filter(
        None,
        [f"Feasible. {wording.agreement(best, project.units)}", wording.nearness_to_the_least(project, best)],
    )
    verdict = "\n".join(f"{line}." for line in (*passed, *provisos(scheme, best)))
    if not best.feasible:
        verdict = "\n  ".join(
            ["No feasible design was found. The nearest miss has:", *wording.lacks(best, 12)]
        )
        if left_out := left_out_by_the_paper(project):
            verdict += f"\n{left_out}."
    facts = [
        ("Cost", measures.money(best.cost) + (f", {wording.STILL_FALLING}" if result.still_falling else "")),
        ("Critical node", wording.critical_node(project, best)),
        ("New pipes", wording.new_pipes(scheme, best)),
        ("Search", f"{result.evaluations:,} evaluations in {result.seconds:.1f} s, seed {result.seed}"),
    ]
    if own := wording.critical_in_new_works(project, best):
        facts.insert(2, ("In the new works", own))
    if served := wording.customers_served(scheme, best):
        facts.insert(1, ("Customers", served))
    if project.requirements.whole_life:
        facts.insert(1, ("Whole life", wording.cost_breakdown(project, best)))
    if (index := project.settings.trade_off) and best.indices:
        values = [(point.cost, point.indices[index]) for point in result.front if point.indices]
        ends = {"cheapest": 0, "knee": knee(*zip(*values, strict=True)), "dearest": len(values) - 1}
        shown = (
            f"{name} {wording.index_value(project, index, values[at][1])} for {measures.money(values[at][0])}"
            for name, at in ends.items()
            if at is not None
        )
        facts.append((wording.INDEX_WORDS[index], "; ".join(shown)))
    if result.branched:
        facts.insert(1, ("Branched", wording.price_of_loops(project, best, result.branched)))
    names, bore = new_pipe_names(project, best.design), measures.diameter
    sizes = [(link, names[link], f"{bore.from_si(size):g}") for link, size in best.design.diameters.items()]
    parts = [aligned([("Pipe", "Size", bore.heading("Bore")), *sizes], numbers=True)]
    parts += _works_tables(scheme, best)
    if len(result.runs) > 1:
        parts.append(aligned(wording.statistics_rows(project, result.runs, result.statistics)))
    return "\n\n".join([*parts, aligned(facts), verdict])


def _critical_json(point: CriticalPoint) -> dict[str, Any]:
    return {
        "critical_node": point.node,
        "min_surplus_m": point.surplus,
        "critical_case": point.case,
        "critical_time_s": point.time,
    }


def _period_json(period: Period) -> dict[str, Any]:
    tanks = {
        name: {"lowest_level_m": tank.lowest, "lowest_at_s": tank.lowest_at, "highest_level_m": tank.highest}
        for name, tank in period.tanks.items()
    }
    return {"duration_s": period.duration, "tanks": tanks}


def _work_json(scheme: Project, work: PricedWork) -> dict[str, Any]:
    found: dict[str, Any] = {"kind": work.kind.value, "id": work.place, "cost": work.cost}
    if work.amount is not None:
        found[_AMOUNT_KEYS[work.kind]] = work.amount
    if work.model:
        found["model"] = work.model
    if valve := works.valve_of(scheme, work):
        found |= {"link": valve.link, "share": valve.share, "is_forward": valve.is_forward}
    return found


def _scheme_json(scheme: Project, best: Assessment) -> dict[str, Any]:
    renewed, chosen = works.renewals(scheme, best.design), works_of(scheme)
    lengths = {link.id: link.length for link in scheme.network.links}
    return {
        "works": [_work_json(scheme, work) for work in priced_works(scheme)],
        **{how.value: [link for link in renewed if renewed[link] == how] for how in works.Renewal},
        "parts_m": {link: {part: lengths[part] for part in parts_of(scheme, link)} for link in chosen.cuts},
        "dead_ends": dict(chosen.dead_ends),
        "sites": chosen.sites,
        "zones": [
            {
                "head_at_rest_m": zone.head,
                "fed_by": [*zone.inlets, *zone.sources],
                "junctions": zone.junctions,
            }
            for zone in pressure_zones(scheme.network, best)
        ],
        "least_possible_cost": best.least_possible_cost,
    }


def result_json(project: Project, result: Result) -> dict[str, Any]:
    (scheme, best), branched = as_judged(project, result.best), result.branched
    document: dict[str, Any] = {
        "cost": best.cost,
        "feasible": best.feasible,
        "still_falling": result.still_falling,
        "critical_node": best.critical_node,
        "min_surplus_m": best.min_surplus,
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 3),
        "seed": result.seed,
        "diameter_mm": diameters_mm(project, result.best.design),
        "size": new_pipe_names(project, best.design),
        "critical_case": best.critical_case,
        "costs": asdict(best.costs),
        "indices": {
            index.replace("-", "_"): None if math.isnan(value) else value
            for index, value in best.indices.items()
        },
        "provisos": provisos(scheme, best),
        "infeasibility": best.infeasibility,
        "lacks": wording.lacks(best),
        "obstacles": result.obstacles,
        "duplicates": result.duplicates,
        "critical_time_s": best.critical_time,
        "new_works": best.new_works and _critical_json(best.new_works),
        "period": best.period and _period_json(best.period),
        "customers": wording.customer_counts(scheme, best)._asdict(),
        "size_changes": size_changes(scheme, best.design),
        "single_feeds": hanging(scheme, best.design).links,
        "branched": branched
        and {"cost": branched.cost, "diameter_mm": diameters_mm(project, branched.design)},
        **_scheme_json(scheme, best),
    }
    if len(result.runs) > 1:
        document["runs"] = [asdict(record) for record in result.runs]
        document["statistics"] = result.statistics and asdict(result.statistics)
    return document


def state_text(project: Project, state: SteadyState) -> str:
    measures = Measures(project.units)
    length, pressure, flow = measures.length, measures.pressure, measures.flow
    elevations = {junction.id: junction.elevation for junction in project.network.junctions}
    nodes = [("Node", f"Head ({length.symbol})", f"Pressure ({pressure.symbol})")]
    for node, head in state.heads.items():
        if head is None:
            nodes.append((node, "unsupplied", ""))
        else:
            above = f"{pressure.from_si(head - elevations[node]):.3f}" if node in elevations else ""
            nodes.append((node, f"{length.from_si(head):.3f}", above))
    links = [(link, f"{flow.from_si(value):.3f}") for link, value in state.flows.items()]
    return f"{aligned(nodes, True)}\n\n{aligned([('Link', f'Flow ({flow.symbol})'), *links], True)}"


def state_json(state: SteadyState) -> dict[str, Any]:
    flows = {link: LITRE_PER_SECOND.from_si(flow) for link, flow in state.flows.items()}
    return {"head_m": state.heads, "flow_lps": flows}
