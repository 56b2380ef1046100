"""EPANET input files of gravity networks, read into a project whose pipes are all candidates."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from wdsdesigner.formats.files import read_text
from wdsdesigner.formats.inp_rows import Row, split_sections
from wdsdesigner.model.checks import id_fault, network_faults
from wdsdesigner.model.drawing import apparent_scale
from wdsdesigner.model.errors import InputError, counted, named, raise_faults
from wdsdesigner.model.loading import peak_time
from wdsdesigner.model.network import (
    WATER_VISCOSITY,
    Demand,
    Junction,
    Link,
    Network,
    Point,
    Source,
    Tank,
    Times,
)
from wdsdesigner.model.project import LoadCase, Project, Requirements
from wdsdesigner.model.units import FlowUnit, HeadLoss, Measures, Units, show_clock

# Each of these changes heads, so passing over it could let a wrong design through.
_UNSUPPORTED = {"PUMPS": "pump", "VALVES": "valve", "CONTROLS": "control", "RULES": "rule line"}
_NOT_HYDRAULIC = ("TAGS", "LABELS", "QUALITY", "SOURCES", "MIXING")
# EPANET writes these into every file, with default values.
_BOILERPLATE = ("ENERGY", "REACTIONS", "REPORT", "BACKDROP", "ROUGHNESS")


class _Reader:
    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.sections = split_sections(text)
        self.faults: list[tuple[int, str]] = []
        self.notices: list[str] = []
        self.unsupported: dict[str, list[int]] = {}
        self.units = Units(flow_unit=FlowUnit.GPM)
        self.measures = Measures(self.units)
        self.network = Network()
        self.default_pattern = "1"
        self.patterns: dict[str, list[float]] = {}
        self.curves: dict[str, list[Point]] = {}
        self.node_lines: dict[str, int] = {}
        self.link_lines: dict[str, int] = {}
        self.junctions: dict[str, Junction] = {}
        self.sources: dict[str, Source] = {}
        self.links: dict[str, Link] = {}
        self.demands: dict[str, list[Demand]] = {}
        self.positions: dict[str, Point] = {}
        self.vertices: dict[str, list[Point]] = {}

    def each(self, section: str, read: Callable[[Row], None]) -> None:
        for row in self.sections.pop(section, []):
            try:
                read(row)
            except InputError as error:
                self.faults.append((row.line, str(error)))

    def refuse(self, noun: str, row: Row) -> None:
        self.unsupported.setdefault(noun, []).append(row.line)

    def option(self, row: Row) -> None:
        if row.begins("UNIT"):
            word = row.text(1, "flow unit").upper()
            if word == "CMS":
                self.refuse("CMS flow unit", row)
            elif word != "SI" and word not in FlowUnit.__members__:
                raise InputError(f'"{row.fields[1]}" is not a flow unit. Use one of {", ".join(FlowUnit)}.')
            self.units = Units(flow_unit=FlowUnit.__members__.get(word, FlowUnit.LPS))
            self.measures = Measures(self.units)
        elif row.begins("HEADL"):
            word = row.text(1, "head loss formula").upper()
            if word not in list(HeadLoss):
                raise InputError(f'"{row.fields[1]}" is not a head loss formula. Use {", ".join(HeadLoss)}.')
            self.network = replace(self.network, head_loss=HeadLoss(word))
        elif row.begins("VISC"):
            # EPANET takes a small value as absolute, and any other as relative to water.
            value = row.positive(1, "viscosity")
            scale = WATER_VISCOSITY if value > 1e-3 else self.measures.length.in_si**2
            self.network = replace(self.network, viscosity=value * scale)
        elif row.begins("DEMAND", "MODEL"):
            if row.text(2, "demand model").upper() != "DDA":
                self.refuse("pressure-driven demand model", row)
        elif row.begins("DEMAND"):
            self.network = replace(self.network, demand_multiplier=row.positive(2, "demand multiplier"))
        elif row.begins("PATT"):
            self.default_pattern = row.optional(1) or self.default_pattern
        elif row.begins("SPEC") and row.number(2, "specific gravity") != 1:
            self.notices.append("The specific gravity is not used: pressure is head minus elevation.")

    def time(self, row: Row) -> None:
        for words, field in (
            (("DURA",), "duration"),
            (("HYDR", ""), "hydraulic_step"),
            (("PATT", "TIME"), "pattern_step"),
            (("PATT", "STAR"), "pattern_start"),
        ):
            if row.begins(*words):
                row.text(len(words), "time")
                seconds = row.seconds(len(words), "time") or getattr(Times(), field)
                self.network = replace(self.network, times=replace(self.network.times, **{field: seconds}))

    def pattern(self, row: Row) -> None:
        factors = self.patterns.setdefault(row.fields[0], [])
        factors.extend(row.number(i, "pattern factor") for i in range(1, len(row.fields)))

    def curve(self, row: Row) -> None:
        self.curves.setdefault(row.fields[0], []).append((row.number(1, "x"), row.number(2, "y")))

    def new_id(self, row: Row, noun: str, lines: dict[str, int]) -> str:
        name = row.fields[0]
        if name in lines:
            raise InputError(f'{noun} ID "{name}" is already used on line {lines[name]}.')
        lines[name] = row.line
        if fault := id_fault(name):
            raise InputError(f'{noun} ID "{name}" {fault}.')
        return name

    def pattern_at(self, row: Row, index: int) -> str | None:
        name = row.optional(index)
        if name and name not in self.patterns:
            raise InputError(f'pattern "{name}" is not in [PATTERNS].')
        return name or None

    def demand_at(self, row: Row, index: int, category: str = "") -> Demand:
        default = self.default_pattern if self.default_pattern in self.patterns else None
        flow = self.measures.flow.to_si(row.number(index, "demand", 0.0))
        return Demand(flow=flow, pattern=self.pattern_at(row, index + 1) or default, category=category)

    def junction(self, row: Row) -> None:
        name = self.new_id(row, "node", self.node_lines)
        elevation = self.measures.length.to_si(row.number(1, "elevation", 0.0))
        demand = self.demand_at(row, 2)
        self.junctions[name] = Junction(
            id=name, elevation=elevation, demands=(demand,) if demand.flow else ()
        )

    def reservoir(self, row: Row) -> None:
        name = self.new_id(row, "node", self.node_lines)
        head = self.measures.length.to_si(row.number(1, "head"))
        self.sources[name] = Source(id=name, head=head, pattern=self.pattern_at(row, 2))

    def tank(self, row: Row) -> None:
        if len(row.fields) <= 3:  # EPANET reads a short row as a reservoir
            self.reservoir(row)
            return
        name = self.new_id(row, "node", self.node_lines)
        metres = self.measures.length.in_si
        elevation, level, lowest, highest, diameter = (
            row.number(index, field) * metres
            for index, field in enumerate(("elevation", "level", "least level", "top level", "diameter"), 1)
        )
        if not 0 <= lowest <= level <= highest:
            raise InputError(f"tank {name} has a level outside its minimum and maximum.")
        curve = row.optional(7).strip("*")
        if curve and curve not in self.curves:
            raise InputError(f'curve "{curve}" is not in [CURVES].')
        tank = Tank(
            elevation=elevation,
            min_level=lowest,
            max_level=highest,
            diameter=diameter,
            min_volume=row.number(6, "minimum volume", 0.0) * metres**3,
            volume_curve=tuple((x * metres, y * metres**3) for x, y in self.curves.get(curve, ())),
            can_overflow=row.optional(8).upper() == "YES",
        )
        self.sources[name] = Source(id=name, head=elevation + level, tank=tank)

    def pipe(self, row: Row) -> None:
        name = self.new_id(row, "link", self.link_lines)
        start, end = row.text(1, "start node"), row.text(2, "end node")
        for node in (start, end):
            if node not in self.node_lines:
                raise InputError(f'pipe {name} ends at "{node}", which is not a junction, reservoir or tank.')
        if start == end:
            raise InputError(f"pipe {name} starts and ends at the same node.")
        status_only = len(row.fields) == 7 and row.fields[6].isalpha()
        status = row.optional(6 if status_only else 7).upper() or "OPEN"
        if status == "CV":
            self.refuse("check valve", row)
        elif status not in ("OPEN", "CLOSED"):
            raise InputError(f'status "{status}" is not Open, Closed or CV.')
        self.links[name] = Link(
            id=name,
            start=start,
            end=end,
            length=self.measures.length.to_si(row.positive(3, "length")),
            diameter=self.measures.diameter.to_si(row.positive(4, "diameter")),
            roughness=self.measures.roughness(self.network.head_loss).to_si(row.positive(5, "roughness")),
            minor_loss=0.0 if status_only else row.number(6, "minor loss", 0.0),
            closed=status == "CLOSED",
        )

    def demand(self, row: Row) -> None:
        if row.fields[0] not in self.node_lines:
            if not row.begins("MULT"):
                raise InputError(f'"{row.fields[0]}" is not a junction.')
            self.network = replace(self.network, demand_multiplier=row.positive(1, "demand multiplier"))
            return
        row.text(1, "demand")
        self.demands.setdefault(row.fields[0], []).append(self.demand_at(row, 1, row.comment))

    def status(self, row: Row) -> None:
        name, status = row.fields[0], row.text(1, "status").upper()
        if name not in self.link_lines:
            raise InputError(f'"{name}" is not a pipe.')
        if status not in ("OPEN", "CLOSED"):
            raise InputError(f'status "{row.fields[1]}" is not Open or Closed.')
        if name in self.links:
            self.links[name] = replace(self.links[name], closed=status == "CLOSED")

    def emitter(self, row: Row) -> None:
        if row.number(1, "emitter coefficient"):
            self.refuse("emitter", row)

    def leak(self, row: Row) -> None:
        if row.number(1, "leak area") or row.number(2, "leak expansion", 0.0):
            self.refuse("leaking pipe", row)

    def position(self, row: Row) -> None:
        self.positions[row.fields[0]] = (row.number(1, "x"), row.number(2, "y"))

    def vertex(self, row: Row) -> None:
        self.vertices.setdefault(row.fields[0], []).append((row.number(1, "x"), row.number(2, "y")))

    def read_sections(self) -> None:
        if not self.sections["JUNCTIONS"]:
            raise InputError(f"{self.name}: there are no [JUNCTIONS], so this is not an EPANET network.")
        options = self.sections["OPTIONS"]
        options.sort(key=lambda row: not row.begins("UNIT"))
        if not (options and options[0].begins("UNIT")):
            self.notices.append(
                "The file names no flow unit, so it was read in GPM and feet, as EPANET does."
            )
        for section, noun in _UNSUPPORTED.items():
            for row in self.sections.pop(section, []):
                self.refuse(noun, row)
        for section, read in (
            ("OPTIONS", self.option),
            ("TIMES", self.time),
            ("PATTERNS", self.pattern),
            ("CURVES", self.curve),
            ("JUNCTIONS", self.junction),
            ("RESERVOIRS", self.reservoir),
            ("TANKS", self.tank),
            ("PIPES", self.pipe),
            ("DEMANDS", self.demand),
            ("STATUS", self.status),
            ("EMITTERS", self.emitter),
            ("LEAKAGE", self.leak),
            ("COORDINATES", self.position),
            ("VERTICES", self.vertex),
        ):
            self.each(section, read)
        for section, rows in self.sections.items():
            if rows and section not in ("", "TITLE", *_NOT_HYDRAULIC, *_BOILERPLATE):
                self.faults.append((rows[0].line, f"this row is under [{section}], not an EPANET section."))

    def raise_any_faults(self) -> None:
        if self.unsupported:
            found = (f"{counted(len(at), noun)} (line {at[0]})" for noun, at in self.unsupported.items())
            raise InputError(
                f"{self.name}: this version handles gravity networks of pipes, reservoirs and tanks only. "
                f"The file has {', '.join(found)}."
            )
        raise_faults([f"{self.name}, line {line}: {fault}" for line, fault in sorted(self.faults)])

    def assembled(self) -> Network:
        junctions = (
            replace(j, demands=tuple(self.demands.get(j.id, j.demands)), position=self.positions.get(j.id))
            for j in self.junctions.values()
        )
        return replace(
            self.network,
            junctions=tuple(junctions),
            sources=tuple(replace(s, position=self.positions.get(s.id)) for s in self.sources.values()),
            links=tuple(replace(k, vertices=tuple(self.vertices.get(k.id, ()))) for k in self.links.values()),
            patterns={name: tuple(factors or [1.0]) for name, factors in self.patterns.items()},
        )

    def note_assumptions(self) -> None:
        if dropped := [f"[{name}]" for name in _NOT_HYDRAULIC if self.sections.get(name)]:
            self.notices.append(f"Exports will not hold the file's {named('section', dropped)}.")
        if stray := self.sections.get(""):
            self.notices.append(f"Line {stray[0].line} comes before the first section and was passed over.")
        if unplaced := [name for name in self.node_lines if name not in self.positions]:
            self.notices.append(f"There are no coordinates for {named('node', unplaced)}.")
        if self.links and max(link.length for link in self.links.values()) < 1:
            self.notices.append("Every pipe is shorter than 1 m. Are the lengths in degrees or kilometres?")
        if closed := [link.id for link in self.links.values() if link.closed]:
            self.notices.append(f"Closed in the file, and so in every design: {named('pipe', closed)}.")


def read_inp(path: Path) -> Project:
    text, notices = read_text(path)
    reader = _Reader(text, path.name)
    reader.read_sections()
    reader.raise_any_faults()
    network = reader.assembled()
    raise_faults([f"{path.name}: {fault}" for fault in network_faults(network)])
    reader.note_assumptions()
    case = LoadCase()
    if any(demand.pattern for junction in network.junctions for demand in junction.demands):
        case = LoadCase(name="Peak demand", time=peak_time(network))
        reader.notices.append(f"Designs are made for the peak demand, at {show_clock(case.time)}.")
    return Project(
        name=path.stem,
        description="\n".join(row.raw for row in reader.sections["TITLE"]),
        network=replace(network, map_scale=apparent_scale(network)),
        requirements=Requirements(load_cases=(case,)),
        units=reader.units,
        notices=(*notices, *reader.notices),
    )
