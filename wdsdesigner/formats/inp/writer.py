"""A network as an INP file: the text that it came from, if any, with only the rows that differ rewritten."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from wdsdesigner.formats.inp.entries import (
    LEGENDS,
    Conventions,
    Written,
    entries,
    key_of,
    one_line,
)
from wdsdesigner.formats.inp.reader import Reader, read_network, sections_of
from wdsdesigner.formats.inp.references import actions, is_timed, rules, with_changed_ids
from wdsdesigner.formats.inp.rows import SECTIONS, Entry, Key, Row, Section, joined, row_of, rows_in
from wdsdesigner.formats.inp.spelling import in_order, portable
from wdsdesigner.formats.inp.versions import for_engine, gravity_in, newer_content, setting_unit
from wdsdesigner.model.errors import InputError, named
from wdsdesigner.model.network import Network, Origin, needs_epanet, nodes_of
from wdsdesigner.model.progress import announce
from wdsdesigner.model.project import Project, file_flow_unit

FINEST_ACCURACY = 0.00001  # that a file can ask of EPANET
_WRITING = "Writing the model for EPANET"
_NAME_MARK, _LONGEST_NAME = "New pipe: ", 80
_FINE = {"Trials": "200", "Accuracy": f"{FINEST_ACCURACY:f}".rstrip("0")}


class _Base(NamedTuple):
    sections: list[Section]
    entries: Mapping[Key, Entry]
    conventions: Conventions
    lost: list[str]
    network: Network
    written: Written


class InpFile(NamedTuple):
    sections: list[Section]
    lost: list[str]  # controls and rules that are switched off, since what they name is gone

    def text(self) -> str:
        return joined(self.sections)

    def engine_text(self) -> str:
        return joined(for_engine(self.sections))


def _start_clock(sections: list[Section]) -> int:
    for row in reversed(list(rows_in(sections, "TIMES"))):
        if row.begins("START"):
            with suppress(InputError):  # which EPANET will name
                return row.seconds(2, "time")
    return 0


@lru_cache(maxsize=3)
def _imported(text: str, nodes: tuple[tuple[str, str], ...], links: tuple[tuple[str, str], ...]) -> _Base:
    own = [section._replace(rows=section.rows[:]) for section in sections_of(text)]
    sections, lost = with_changed_ids(portable(own), {"node": dict(nodes), "link": dict(links)})
    reader, network = (renamed := Reader(sections), renamed.read()) if nodes or links else read_network(text)
    unit = reader.units.flow_unit
    conventions = Conventions(
        unit,
        reader.default_pattern,
        reader.volume_curves(),
        setting_unit(sections, unit),
        _start_clock(sections),
    )
    written = Written()
    held = entries(network, conventions, written)
    if not any(row.begins("UNIT") for row in rows_in(sections, "OPTIONS")):
        del held["OPTIONS", "Units"]  # wntr has no default
    for section in sections:  # EPANET 2.2 refuses the place of what is not there
        if section.name in ("COORDINATES", "VERTICES"):
            section.rows[:] = [
                row if key_of(section.name, row) in held else row.silenced() for row in section.rows
            ]
    return _Base(sections, held, conventions, lost, network, written)


def imported_network(origin: Origin) -> Network:
    """The network as the file has it, before any edit."""
    untouched = replace(origin, renamed_nodes={}, renamed_links={})
    return replace(_imported(origin.text, (), ()).network, origin=untouched)


def opens_in_epanet_22(origin: Origin) -> bool:
    return not newer_content(_imported(origin.text, (), ()).sections)


def elapsed_time_links(origin: Origin) -> list[str]:
    """Those that a control or a rule sets by the time since the start, and not by the clock."""
    sections = _imported(origin.text, (), ()).sections
    found = [row.fields[1] for row in rows_in(sections, "CONTROLS") if row.begins("", "", "", "AT", "TIME")]
    for rule in rules(rows_in(sections, "RULES")):
        if any(row.begins("", "SYSTEM", "TIME") for row in rule):
            found += [row.fields[2] for row in actions(rule)]
    return [*filter(None, dict.fromkeys(origin.renamed_links.get(name, name) for name in found))]


def specific_gravity(origin: Origin) -> float:
    return gravity_in(_imported(origin.text, (), ()).sections)


def controls_follow_the_flows(origin: Origin) -> bool:
    """Whether there are rules, or controls that watch anything but the clock and the tanks."""
    sections = _imported(origin.text, (), ()).sections
    tanks = {row.fields[0] for row in rows_in(sections, "TANKS")}
    watched = (row.optional(5) for row in rows_in(sections, "CONTROLS") if not is_timed(row))
    return any(rows_in(sections, "RULES")) or not tanks.issuperset(watched)


def _renamed_base(origin: Origin) -> _Base:
    return _imported(origin.text, tuple(origin.renamed_nodes.items()), tuple(origin.renamed_links.items()))


def filed_sections(origin: Origin) -> tuple[list[Section], Conventions]:
    """Under today's IDs. Shared, so nobody may change them."""
    base = _renamed_base(origin)
    return base.sections, base.conventions


def _base(project: Project, network: Network) -> _Base:
    if origin := network.origin:
        return _renamed_base(origin)
    titles = [row_of(f" {line}") for text in (project.name, project.description) if (line := one_line(text))]
    sections = [Section("TITLE", "[TITLE]", [*titles, row_of("")]), Section("END", "[END]", [])]
    unit = file_flow_unit(project)
    return _Base(sections, {}, Conventions(unit, "1", {}, setting_unit([], unit)), [], Network(), Written())


def _row(fields: Iterable[str | float], comment: str = "") -> Row:
    text = " " + " ".join(f"{f:<15}" if isinstance(f, str) else f"{f:<15.13g}" for f in fields).rstrip()
    return row_of(f"{text} ;{comment}" if comment and ";" not in text else text)


def _rewritten(
    section: Section, stale: Collection[Key], due: dict[Key, list[tuple[str | float, ...]]]
) -> Iterator[Row]:
    """The section's rows, with new ones taken from `due` in place of the stale."""
    for row in section.rows:
        key = key_of(section.name, row)
        if key is None or key not in stale:
            yield row
            continue
        for number, fields in enumerate(due.pop(key, ())):
            yield _row(fields, row.comment if number == 0 and section.name != "DEMANDS" else "")


def _append(sections: list[Section], name: str, rows: list[Row]) -> None:
    section = next((each for each in reversed(sections) if each.name == name), None)
    if section is None:
        legend = [row_of(";" + _row(LEGENDS[name].split()).raw[1:])] if name in LEGENDS else []
        sections.append(Section(name, f"[{name}]", [*legend, *rows, row_of("")]))
        return
    end = next((i + 1 for i in reversed(range(len(section.rows))) if section.rows[i].raw.strip()), 0)
    section.rows[end:end] = rows


def _patched(base: list[Section], held: Mapping[Key, Entry], wanted: Mapping[Key, Entry]) -> list[Section]:
    changed = {key: entry for key, entry in wanted.items() if held.get(key) != entry}
    stale = changed.keys() | (held.keys() - wanted.keys())
    due = defaultdict[str, dict[Key, list[tuple[str | float, ...]]]](dict)
    for key, entry in changed.items():
        for name, fields in entry:
            due[name].setdefault(key, []).append(fields)
    sections = [each._replace(rows=list(_rewritten(each, stale, due[each.name]))) for each in base]
    for name in SECTIONS:
        if due[name]:
            _append(sections, name, [_row(fields) for rows in due[name].values() for fields in rows])
    return in_order(sections)


def inp_file(project: Project, network: Network, *, fine: bool, title: str = "") -> InpFile:
    """The file of a network whose every pipe has a size.

    `fine` asks for EPANET's finest accuracy, since designs clear their limits by millimetres. A model with
    pumps, valves or controls keeps its own, as a finer one could stall its simulation.
    """
    announce(_WRITING)
    base = _base(project, network)
    announce(_WRITING)
    if strays := [j.id for j in network.junctions if j.has_emitter and ("node", j.id) not in base.entries]:
        raise InputError(f"The imported file has no emitter for {named('junction', strays)}. Was it renamed?")
    wanted = entries(network, base.conventions, base.written)
    if base.conventions.default_pattern not in (
        *network.patterns,
        "1",
    ):  # wntr refuses one that is not defined
        wanted["PATTERNS", base.conventions.default_pattern] = [
            ("PATTERNS", (base.conventions.default_pattern, 1.0))
        ]
    if not network.origin or (fine and not needs_epanet(network)):
        wanted |= {("OPTIONS", name): [("OPTIONS", (name, value))] for name, value in _FINE.items()}
    announce(_WRITING)
    nodes, links = {node.id for node in nodes_of(network)}, {link.id for link in network.links}
    sections, lost = with_changed_ids(
        _patched(base.sections, base.entries, wanted),
        {
            "node": {name: "" for kind, name in base.entries if kind == "node" and name not in nodes},
            "link": {name: "" for kind, name in base.entries if kind == "link" and name not in links},
        },
    )
    if title:
        titles = [row for section in sections if section.name == "TITLE" for row in section.rows]
        others = (section for section in sections if section.name != "TITLE")
        sections = in_order([Section("TITLE", "[TITLE]", [row_of(f" {one_line(title)}"), *titles]), *others])
    return InpFile(sections, [*base.lost, *lost])


def without_timed_controls(file: InpFile, held: Collection[str]) -> InpFile:
    """The file for one moment: without timed controls, and without those that would move the `held` links."""
    sections = [
        section._replace(
            rows=[r.silenced() if is_timed(r) or r.optional(1) in held else r for r in section.rows]
        )
        if section.name == "CONTROLS"
        else section
        for section in file.sections
    ]
    return file._replace(sections=sections)


def without_emitters(file: InpFile) -> InpFile:
    sections = [
        section._replace(rows=[row.silenced() for row in section.rows])
        if section.name == "EMITTERS"
        else section
        for section in file.sections
    ]
    return file._replace(sections=sections)


def with_pipe_names(file: InpFile, names: Mapping[str, str]) -> InpFile:
    """As comments, which EPANET shows as descriptions. A name replaces an earlier one, and nothing else."""

    def with_name(row: Row) -> Row:
        if not (row.fields and row.fields[0] in names):
            return row
        own, name = row.comment.partition(_NAME_MARK)[0].strip(" ;"), one_line(names[row.fields[0]])
        comment = "; ".join(filter(None, (own, _NAME_MARK + name[:_LONGEST_NAME])))
        return row_of(f"{row.raw.partition(';')[0].rstrip()} ;{comment}")

    sections = [
        each._replace(rows=list(map(with_name, each.rows))) if each.name == "PIPES" else each
        for each in file.sections
    ]
    return file._replace(sections=sections)
