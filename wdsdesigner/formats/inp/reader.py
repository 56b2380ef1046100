"""The network in the sections of an INP file."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

from wdsdesigner.formats.inp.devices import BREAK_TANK_MARK
from wdsdesigner.formats.inp.references import references
from wdsdesigner.formats.inp.rows import Row, Section, is_number, rows_in, split_sections
from wdsdesigner.formats.inp.spelling import pump_in_full
from wdsdesigner.model.checks.faults import id_fault
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import (
    WATER_VISCOSITY,
    Demand,
    Device,
    DeviceKind,
    Junction,
    Link,
    LinkRole,
    Network,
    Point,
    Source,
    Tank,
    Times,
    is_pump,
)
from wdsdesigner.model.units import FlowUnit, HeadLoss, Measures, Units

_MOST_FIELDS = 40  # EPANET passes over the rest of a row
_VALVES = [kind for kind in DeviceKind if kind != DeviceKind.PUMP]


class Reader:
    """Reads on past a bad row, so that `faults` has them all, each with its line."""

    def __init__(self, sections: list[Section]) -> None:
        self.sections = sections
        self.faults: list[tuple[int, str]] = []
        self.notices: list[str] = []
        self.units = Units(flow_unit=FlowUnit.GPM)
        self.measures = Measures(self.units)
        self.network = Network()
        self.default_pattern = "1"
        self.pressure_driven = False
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
        rows = rows_in(self.sections, section)
        for row in sorted(rows, key=lambda row: not row.begins("UNIT")) if section == "OPTIONS" else rows:
            try:
                read(row)
            except InputError as error:
                self.faults.append((row.line, str(error)))

    def option(self, row: Row) -> None:
        if row.begins("UNIT"):
            word = row.text(1, "flow unit").upper()
            if word != "SI" and word not in FlowUnit.__members__:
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
            self.pressure_driven = row.text(2, "demand model").upper() != "DDA"
        elif row.begins("DEMAND") and row.optional(2):
            self.network = replace(self.network, demand_multiplier=row.positive(2, "demand multiplier"))
        elif row.begins("PATT"):
            self.default_pattern = row.optional(1) or self.default_pattern
        elif row.begins("SPEC") and row.number(2, "specific gravity", 1.0) != 1:
            self.notices.append(
                "Pressure limits are in head of the file's liquid, whatever its specific gravity."
            )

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
        factors.extend(row.number(i, "pattern factor") for i in range(1, min(len(row.fields), _MOST_FIELDS)))
        if len(row.fields) > _MOST_FIELDS:
            self.notices.append(
                f"Line {row.line}: as in EPANET, only the first {_MOST_FIELDS - 1} factors count."
            )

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

    def curve_at(self, row: Row, index: int) -> str:
        if (name := row.text(index, "curve")) not in self.curves:
            raise InputError(f'curve "{name}" is not in [CURVES].')
        return name

    def volume_curves(self) -> dict[str, tuple[Point, ...]]:
        metres = self.measures.length.in_si
        return {
            name: tuple((x * metres, y * metres**3) for x, y in points)
            for name, points in self.curves.items()
        }

    def demand_at(self, row: Row, index: int, category: str = "") -> Demand:
        default = self.default_pattern if self.default_pattern in self.patterns else None
        flow = self.measures.flow.to_si(row.number(index, "demand", 0.0))
        return Demand(flow=flow, pattern=self.pattern_at(row, index + 1) or default, category=category)

    def junction(self, row: Row) -> None:
        name = self.new_id(row, "node", self.node_lines)
        elevation = self.measures.length.to_si(row.number(1, "elevation", 0.0))
        demand = self.demand_at(row, 2)
        demands = (demand,) if demand.flow else ()
        self.junctions[name] = Junction(
            id=name, elevation=elevation, demands=demands, position=self.positions.get(name)
        )

    def reservoir(self, row: Row) -> None:
        name = self.new_id(row, "node", self.node_lines)
        head = self.measures.length.to_si(row.number(1, "head"))
        self.sources[name] = Source(
            id=name, head=head, pattern=self.pattern_at(row, 2), position=self.positions.get(name)
        )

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
        curve = self.curve_at(row, 7) if row.optional(7).strip("*") else ""
        tank = Tank(
            elevation=elevation,
            min_level=lowest,
            max_level=highest,
            diameter=diameter,
            min_volume=row.number(6, "minimum volume", 0.0) * metres**3,
            volume_curve=self.volume_curves()[curve] if curve else (),
            can_overflow=row.optional(8).upper() == "YES",
        )
        self.sources[name] = Source(
            id=name, head=elevation + level, tank=tank, position=self.positions.get(name)
        )

    def new_link(self, row: Row, noun: str) -> Callable[..., Link]:
        name = self.new_id(row, "link", self.link_lines)
        start, end = row.text(1, "start node"), row.text(2, "end node")
        for node in (start, end):
            if node not in self.node_lines:
                raise InputError(
                    f'{noun} {name} ends at "{node}", which is not a junction, reservoir or tank.'
                )
        if start == end:
            raise InputError(f"{noun} {name} starts and ends at the same node.")
        return partial(Link, id=name, start=start, end=end, vertices=tuple(self.vertices.get(name, ())))

    def pipe(self, row: Row) -> None:
        link = self.new_link(row, "pipe")
        status_only = len(row.fields) == 7 and row.fields[6].isalpha()
        status = row.optional(6 if status_only else 7).upper() or "OPEN"
        if status not in ("OPEN", "CLOSED", "CV"):
            raise InputError(f'status "{status}" is not Open, Closed or CV.')
        self.links[row.fields[0]] = link(
            length=self.measures.length.to_si(row.positive(3, "length")),
            diameter=self.measures.diameter.to_si(row.positive(4, "diameter")),
            roughness=self.measures.roughness(self.network.head_loss).to_si(row.positive(5, "roughness")),
            minor_loss=0.0 if status_only else row.number(6, "minor loss", 0.0),
            closed=status == "CLOSED",
            check_valve=status == "CV",
        )

    def add_device(
        self, row: Row, link: Callable[..., Link], kind: DeviceKind, switched: bool = False
    ) -> None:
        device = Device(kind=kind, parameters=" ".join(row.fields[3:]))
        if (
            kind == DeviceKind.PRV
            and row.comment.startswith(BREAK_TANK_MARK)
            and not row.number(5, "setting")
        ):
            device = replace(device, is_tank=True, setting=0.0)
        self.links[row.fields[0]] = link(length=0.0, role=LinkRole.EXISTING, device=device, switched=switched)

    def pump(self, row: Row) -> None:
        link = self.new_link(row, "pump")
        if is_number(row.optional(3)):
            raise InputError(
                "this pump is in EPANET 1's syntax. Open the file in EPANET 2 and save it again."
            )
        words = {row.fields[i][:4].upper(): i + 1 for i in range(3, len(row.fields), 2)}
        if not words.keys() & {"HEAD", "POWE"} or words.keys() - {"HEAD", "POWE", "SPEE", "PATT"}:
            raise InputError(
                "a pump takes HEAD and a curve or POWER and a number, then any SPEED or PATTERN."
            )
        for word, index in words.items():
            if word == "HEAD":
                self.curve_at(row, index)
            elif word == "PATT":
                self.pattern_at(row, index)
            else:
                row.number(index, "power or speed")
        self.add_device(pump_in_full(row), link, DeviceKind.PUMP, switched="PATT" in words)

    def valve(self, row: Row) -> None:
        link = self.new_link(row, "valve")
        row.positive(3, "diameter")
        if (kind := row.text(4, "kind of valve").upper()) not in _VALVES:
            raise InputError(f'"{row.fields[4]}" is not a kind of valve. Use one of {", ".join(_VALVES)}.')
        if kind == DeviceKind.GPV:
            self.curve_at(row, 5)
        else:
            row.number(5, "setting")
        row.number(6, "minor loss", 0.0)
        self.add_device(row, link, DeviceKind(kind))

    def known(self, section: str, row: Row) -> None:
        for index, kind in references(section, row).items():
            if row.fields[index] not in (self.node_lines if kind == "node" else self.link_lines):
                raise InputError(f'"{row.fields[index]}" is not a {kind} of this network.')

    def demand(self, row: Row) -> None:
        if row.fields[0] not in self.node_lines and row.begins("MULT"):
            raise InputError('this is EPANET 1\'s syntax. Write "Demand Multiplier" under [OPTIONS] instead.')
        self.known("DEMANDS", row)
        row.text(1, "demand")
        self.demands.setdefault(row.fields[0], []).append(self.demand_at(row, 1, row.comment))

    def status(self, row: Row) -> None:
        self.known("STATUS", row)
        link = self.links.get(row.fields[0])
        status = row.text(1, "status").capitalize()
        if len(row.fields) > 2:
            raise InputError("a range of links is not read here. Give each link a row of its own.")
        if link is None:
            return
        if link.check_valve:
            raise InputError(f"pipe {link.id} has a check valve, so it takes no status.")
        if status not in ("Open", "Closed") and not (
            link.device and (status == "Active" or is_number(status))
        ):
            raise InputError(
                f"status \"{row.fields[1]}\" is not Open, Closed or a pump's or valve's setting."
            )
        closed = status == "Closed" or (is_pump(link) and is_number(status) and not float(status))
        device = link.device if closed or not link.device else replace(link.device, status=status)
        self.links[link.id] = replace(link, closed=closed, device=device)

    def switch(self, name: str) -> None:
        if name in self.links:
            self.links[name] = replace(self.links[name], switched=True)

    def control(self, row: Row) -> None:
        row.text(5, "end of the control")
        self.known("CONTROLS", row)
        self.switch(row.fields[1])

    def rule_line(self, row: Row) -> None:
        """A link that a rule only watches counts too, since the rule would go with it."""
        self.known("RULES", row)
        if references("RULES", row).get(2) == "link":
            self.switch(row.fields[2])

    def emitter(self, row: Row) -> None:
        self.known("EMITTERS", row)
        if row.number(1, "emitter coefficient") and (junction := self.junctions.get(row.fields[0])):
            self.junctions[junction.id] = replace(junction, has_emitter=True)

    def position(self, row: Row) -> None:
        self.positions[row.fields[0]] = (row.number(1, "x"), row.number(2, "y"))

    def vertex(self, row: Row) -> None:
        self.vertices.setdefault(row.fields[0], []).append((row.number(1, "x"), row.number(2, "y")))

    def read(self) -> Network:
        for section, read in (
            ("OPTIONS", self.option),
            ("TIMES", self.time),
            ("PATTERNS", self.pattern),
            ("CURVES", self.curve),
            ("COORDINATES", self.position),
            ("VERTICES", self.vertex),
            ("JUNCTIONS", self.junction),
            ("RESERVOIRS", self.reservoir),
            ("TANKS", self.tank),
            ("PIPES", self.pipe),
            ("PUMPS", self.pump),
            ("VALVES", self.valve),
            ("DEMANDS", self.demand),
            ("STATUS", self.status),
            ("EMITTERS", self.emitter),
            ("CONTROLS", self.control),
            ("RULES", self.rule_line),
        ):
            self.each(section, read)
        junctions = (
            replace(j, demands=tuple(self.demands[j.id])) if j.id in self.demands else j
            for j in self.junctions.values()
        )
        return replace(
            self.network,
            junctions=tuple(junctions),
            sources=tuple(self.sources.values()),
            links=tuple(self.links.values()),
            patterns={name: tuple(factors or [1.0]) for name, factors in self.patterns.items()},
        )


@lru_cache(maxsize=1)
def sections_of(text: str) -> list[Section]:
    """Shared, so nobody may change them."""
    return split_sections(text)


@lru_cache(maxsize=1)
def read_network(text: str) -> tuple[Reader, Network]:
    """Remembered, since the first export of a file that has just been opened reads it again."""
    reader = Reader(sections_of(text))
    return reader, reader.read()
