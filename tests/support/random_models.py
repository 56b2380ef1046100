"""Small seeded EPANET models with pumps, tanks, valves and rules, and the trial of a verdict on each.

A model is a chain of pressure zones. Its parts are sized roughly for their flows, so that most models work
and some only just. Values are in metres and L/s until they are written.
"""

import math
import random
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from epanet_judge import FOOT, TODAY_TOLERANCE, names_a_version, objections, tanks_named_as_fixed

import wdsdesigner as wds
from wdsdesigner.model.edits.project import choose_candidates, set_limits, set_requirements
from wdsdesigner.reports.provisos import provisos

_PRICES = {50: 18, 80: 27, 100: 35, 150: 58, 200: 85, 300: 160}
_PER_LITRE_A_SECOND = {"LPS": 1.0, "CMH": 3.6, "LPM": 60.0, "GPM": 15.8503, "MGD": 0.0228245}
_PEAK_FACTOR = 1.8


class Pipe(NamedTuple):
    id: str
    start: str
    end: str
    length: float
    millimetres: float
    status: str


class Zone(NamedTuple):
    junctions: list[str]  # water enters at the first
    grade: float
    flow: float  # on average, with that of the zones beyond it


class RandomModel:
    """Pipes named N* are the candidates."""

    def __init__(self, seed: int) -> None:
        self._dice = dice = random.Random(seed)
        self._rows: dict[str, list[str]] = defaultdict(list)
        self._pipes: list[Pipe] = []
        self._ground: dict[str, float] = {}
        unit = dice.choice(list(_PER_LITRE_A_SECOND))
        self._us = unit in ("GPM", "MGD")
        self._flow = _PER_LITRE_A_SECOND[unit]
        self._length = 1 / FOOT if self._us else 1.0
        self._pressure = 0.4333 / FOOT if self._us else 1.0
        self._diameter = 1 / 25.4 if self._us else 1.0
        self._darcy = self._chance(0.3)
        self._placeholders = self._chance(0.15)
        self._candidate_share = dice.choice([0.2, 0.4, 0.7])
        self.min_pressure = dice.choice([15.0, 20.0, 25.0])
        self.no_worse_than_today = self._chance(0.3)
        self.customers: list[str] = []
        self._add("OPTIONS", "Units", unit)
        self._add("OPTIONS", "Headloss", "D-W" if self._darcy else "H-W")
        self._add("OPTIONS", "Unbalanced", dice.choice(["STOP", "CONTINUE 10"]))
        self._add_times()
        self._add_zones()

    def _chance(self, probability: float) -> bool:
        return self._dice.random() < probability

    def _add(self, section: str, *cells: object) -> None:
        self._rows[section].append(" ".join(f"{c:.6g}" if isinstance(c, float) else str(c) for c in cells))

    def _add_times(self) -> None:
        dice, hours = self._dice, self._dice.choice([1, 2, 4])
        self._add("TIMES", "Duration", dice.choice([0, 0, 12, 24, 24, 72]))
        self._add("TIMES", "Hydraulic Timestep", dice.choice(["1:00", "1:00", "0:30"]))
        self._add("TIMES", "Pattern Timestep", hours)
        self._add("TIMES", "Pattern Start", dice.choice([0, 0, 0, 2 * hours]))
        self._add("TIMES", "Start ClockTime", dice.choice(["12 AM", "12 AM", "6 AM"]))
        for name, middle, swing in (("homes", 1, 0.7), ("works", 1, 0.5), ("speed", 1, 0.08)):
            phase = dice.uniform(0, math.tau)
            angles = (phase + math.tau * hour / 24 for hour in range(0, 24, hours))
            self._add("PATTERNS", name, *(middle + swing * math.sin(angle) for angle in angles))
        self._add("PATTERNS", "head", *(dice.uniform(0.96, 1.02) for _ in range(dice.randint(2, 7))))

    def _add_zones(self) -> None:
        dice = self._dice
        names = [f"J{number}" for number in range(dice.randint(4, 15))]
        demands = {name: dice.uniform(0.3, 3) if self._chance(0.8) else 0.0 for name in names}
        demands[names[-1]] = dice.uniform(1, 3)
        count = dice.randint(1, min(3, len(names) // 2))
        zones: list[Zone] = []
        for number in range(count):
            first, last = (len(names) * k // count for k in (number, number + 1))
            inlets = ["pump", "pump", "PRV", "PRV", "PSV", "FCV", "TCV", "CV"] if zones else ["pump", "main"]
            inlet = dice.choice(inlets)
            rise = dice.uniform(20, 40) if inlet == "pump" else -dice.uniform(10, 25)
            upstream = zones[-1].grade if zones else 120.0
            zone = Zone(names[first:last], upstream + rise, sum(demands[name] for name in names[first:]))
            self._add_streets(zone, demands)
            # Not the first junction, since EPANET refuses some valves that share a node.
            source = dice.choice(zones[-1].junctions[1:]) if zones else "R"
            tank = self._add_tank(zone) if self._chance(0.7 if inlet in ("pump", "FCV") else 0.25) else None
            if not zones:
                head = upstream if inlet == "pump" else zone.grade + dice.uniform(4, 12)
                self._add("RESERVOIRS", "R", head * self._length, "head" if self._chance(0.25) else "")
            if inlet == "pump":
                self._add_station(source, zone, rise, tank)
            elif inlet in ("main", "CV"):
                self._add_pipe(source, zone.junctions[0], zone.flow, check_valve=inlet == "CV")
            else:
                self._add_valve(inlet, source, zone, upstream, tank)
            if zones and self._chance(0.25):
                ends = dice.choice(dice.choice(zones).junctions), dice.choice(zone.junctions)
                self._add_pipe(*ends, flow=0.5, candidate=True)
            zones.append(zone)
        if not any(pipe.id.startswith("N") for pipe in self._pipes):
            self._pipes[0] = self._pipes[0]._replace(id="N0")

    def _add_streets(self, zone: Zone, demands: dict[str, float]) -> None:
        dice = self._dice
        for number, name in enumerate(zone.junctions):
            self._ground[name] = zone.grade - self.min_pressure - dice.uniform(4, 30)
            pattern = dice.choice(["homes", "homes", "works", ""])
            self._add(
                "JUNCTIONS", name, self._ground[name] * self._length, demands[name] * self._flow, pattern
            )
            if emitter := self._chance(0.08):
                litres_at_30_metres = dice.uniform(0.2, 1)
                self._add("EMITTERS", name, litres_at_30_metres * self._flow / math.sqrt(30 * self._pressure))
            if emitter or demands[name]:
                self.customers.append(name)
            if number:
                self._add_pipe(dice.choice(zone.junctions[:number]), name, zone.flow)
        for _ in range(dice.randint(0, len(zone.junctions) // 2)):
            self._add_pipe(*dice.sample(zone.junctions, 2), zone.flow / 3, check_valve=self._chance(0.15))

    def _add_pipe(
        self, start: str, end: str, flow: float, candidate: bool = False, check_valve: bool = False
    ) -> None:
        candidate = candidate or self._chance(self._candidate_share)
        velocity = self._dice.uniform(0.4, 0.9)
        bore = 1000 * math.sqrt(4 * flow * _PEAK_FACTOR / 1000 / (math.pi * velocity))
        size = min(_PRICES, key=lambda millimetres: abs(millimetres - bore))
        closed = candidate and self._placeholders and self._chance(0.6)
        status = "CV" if check_valve else "Closed" if closed else "Open"
        name = f"{'N' if candidate else 'P'}{len(self._pipes)}"
        self._pipes.append(Pipe(name, start, end, self._dice.uniform(80, 700), size, status))

    def _add_tank(self, zone: Zone) -> str:
        """It is 5 m deep, and half full at the zone's grade."""
        dice, name = self._dice, f"T{len(self._rows['TANKS'])}"
        hours_stored = dice.choice([3, 8, 16, 40, 100])
        volume = zone.flow * 3.6 * hours_stored
        levels = (zone.grade - 2.5, dice.uniform(2, 4.8), dice.choice([0.0, 0.5]), 5.0)
        diameter = math.sqrt(4 * volume / 5 / math.pi)
        curve = f"{name}volume" if self._chance(0.2) else "*"
        if curve != "*":
            for level, share in ((0.0, 0.0), (2.0, 0.25), (5.5, 1.1)):
                self._add("CURVES", curve, level * self._length, share * volume * self._length**3)
        overflow = "YES" if self._chance(0.15) else "NO"
        self._add("TANKS", name, *(value * self._length for value in (*levels, diameter)), 0, curve, overflow)
        self._add_pipe(dice.choice(zone.junctions), name, zone.flow)
        return name

    def _add_station(self, source: str, zone: Zone, lift: float, tank: str | None) -> None:
        dice = self._dice
        flow, head = zone.flow * dice.uniform(1.3, 2.3), lift + dice.uniform(3, 10)
        duty = self._add_pump(source, zone, flow, head)
        if tank:
            self._add_switching(duty, tank)
        if self._chance(0.3):
            standby = self._add_pump(source, zone, flow, head)
            self._add("STATUS", standby, "Closed")
            if self._chance(0.7):
                watched = dice.choice(zone.junctions)
                low = (zone.grade - self._ground[watched] - dice.uniform(0, 8)) * self._pressure
                self._add("CONTROLS", "LINK", standby, "OPEN IF NODE", watched, "BELOW", low)
            else:
                self._add("CONTROLS", "LINK", standby, "OPEN AT TIME", dice.randint(1, 30))

    def _add_pump(self, source: str, zone: Zone, flow: float, head: float) -> str:
        name = f"U{len(self._rows['PUMPS'])}"
        # In SI units owa-epanet 2.3.5 gives a pump of constant power a third too much head: it is no judge.
        if self._us and self._chance(0.35):
            horsepower = 9.81 * flow * head / 746
            self._add("PUMPS", name, source, zone.junctions[0], "POWER", horsepower)
            return name
        one_point, three_points = [(1, 1)], [(0, 1.3), (1, 1), (1.8, 0.4)]
        many_points = [(0, 1.35), (0.5, 1.25), (1, 1), (1.4, 0.7), (1.8, 0.3)]
        for flow_share, head_share in self._dice.choice([one_point, three_points, many_points]):
            self._add("CURVES", name, flow * flow_share * self._flow, head * head_share * self._length)
        speed = self._dice.choice(["", "", "", "SPEED 1.05", "PATTERN speed"])
        self._add("PUMPS", name, source, zone.junctions[0], "HEAD", name, speed)
        return name

    def _add_switching(self, link: str, tank: str) -> None:
        """What starts and stops the link that fills a tank."""
        dice = self._dice
        low, high = dice.uniform(1.2, 2.8) * self._length, dice.uniform(3.8, 4.9) * self._length
        hour, pause = dice.randint(1, 17), dice.randint(1, 5)
        match dice.choice(["level", "level", "rules", "rules", "clock", "timer", "none"]):
            case "level":
                self._add("CONTROLS", "LINK", link, "OPEN IF NODE", tank, "BELOW", low)
                self._add("CONTROLS", "LINK", link, "CLOSED IF NODE", tank, "ABOVE", high)
                if self._chance(0.3):
                    self._add("STATUS", link, "Closed")
            case "rules":
                tariff = f"\nAND SYSTEM CLOCKTIME >= {pause}:00" if self._chance(0.4) else ""
                start, stop = (f"\nTHEN LINK {link} STATUS IS {status}" for status in ("OPEN", "CLOSED"))
                self._add("RULES", f"RULE {link}on\nIF TANK {tank} LEVEL BELOW", low, tariff, start)
                self._add("RULES", f"RULE {link}off\nIF TANK {tank} LEVEL ABOVE", high, stop)
            case "clock" | "timer" as kind:
                when = "CLOCKTIME" if kind == "clock" else "TIME"
                self._add("CONTROLS", "LINK", link, "CLOSED AT", when, f"{hour}:00")
                self._add("CONTROLS", "LINK", link, "OPEN AT", when, f"{hour + pause}:30")

    def _add_valve(self, kind: str, source: str, zone: Zone, upstream: float, tank: str | None) -> None:
        dice, name, outlet = self._dice, f"V{len(self._rows['VALVES'])}", zone.junctions[0]
        setting = {
            "PRV": (zone.grade + dice.uniform(1, 5) - self._ground[outlet]) * self._pressure,
            "PSV": (upstream - dice.uniform(5, 20) - self._ground[source]) * self._pressure,
            "FCV": zone.flow * dice.uniform(*(1.0, 2.0) if tank else (1.6, 3.0)) * self._flow,
            "TCV": dice.uniform(2, 60),
        }[kind]
        minor_loss = dice.choice([0, 2, 10, 40] if kind == "FCV" else [0, 0, 2])
        diameter = dice.choice([100, 150]) * self._diameter
        self._add("VALVES", name, source, outlet, diameter, kind, max(setting, 0.0), minor_loss)
        if tank and self._chance(0.4):
            self._add_switching(name, tank)
        elif kind == "PRV" and self._chance(0.3):
            self._add("CONTROLS", "LINK", name, setting * dice.uniform(0.7, 0.95), "AT CLOCKTIME 11 PM")
            self._add("CONTROLS", "LINK", name, setting, "AT CLOCKTIME 5 AM")

    def text(self, largest: bool = False) -> str:
        """The INP. With `largest`, every candidate is built at the largest size."""
        roughness = 0.1 * self._length if self._darcy else 130  # millimetres, or thousandths of a foot
        pipes = []
        for pipe in self._pipes:
            if largest and pipe.id.startswith("N"):
                pipe = pipe._replace(millimetres=max(_PRICES), status=pipe.status.replace("Closed", "Open"))
            sizes = (
                f"{pipe.length * self._length:.1f} {pipe.millimetres * self._diameter:.6g} {roughness:.6g}"
            )
            pipes.append(f"{pipe.id} {pipe.start} {pipe.end} {sizes} 0 {pipe.status}")
        # Nodes come before the links that name them, and links before their controls.
        sections = {"JUNCTIONS": [], "RESERVOIRS": [], "TANKS": [], "PIPES": pipes, "PUMPS": [], "VALVES": []}
        sections |= self._rows
        lines = (line for name, rows in sections.items() if rows for line in (f"[{name}]", *rows))
        return "\n".join([*lines, "[END]", ""])

    def project(self, path: Path) -> wds.Project:
        """Write the INP, and open it as a design problem."""
        path.write_text(self.text())
        roughness = 1e-4 if self._darcy else 130.0
        sizes = (
            wds.PipeSize(diameter=mm / 1000, cost=cost, roughness=roughness) for mm, cost in _PRICES.items()
        )
        project = replace(choose_candidates(wds.load(path), "N*"), catalogue=tuple(sizes))
        tolerance = TODAY_TOLERANCE if self.no_worse_than_today else None
        return set_requirements(
            set_limits(project, min_pressure=self.min_pressure), today_tolerance=tolerance
        )


class Trial(NamedTuple):
    feasible: bool
    objections: list[str]  # to the export, or where there is none, to every candidate at its largest size
    version_named: bool
    fixed_tanks: set[str]

    @property
    def false_feasible(self) -> bool:
        return self.feasible and bool(self.objections) and not self.version_named


def trial(seed: int, folder: Path, evaluations: int = 300) -> Trial:
    """Design for one model, and have EPANET 2.3 judge the result."""
    model, original, built = RandomModel(seed), folder / f"{seed}.inp", folder / f"{seed}-built.inp"
    project = model.project(original)
    best = wds.optimize(project, evaluations=evaluations, threads=1).best
    if best.feasible:
        wds.export(project, built, best.design)
    else:
        built.write_text(model.text(largest=True))
    said = provisos(project, best)
    fixed = tanks_named_as_fixed(original, said)
    found = objections(
        built,
        model.min_pressure,
        original,
        no_worse_than_today=model.no_worse_than_today,
        fixed_tanks=fixed,
        customers=model.customers,
    )
    return Trial(best.feasible, found, names_a_version(said), fixed)
