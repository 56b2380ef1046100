"""EPANET's check of a design in which our own solver finds no fault."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from wdsdesigner.formats.inp.writer import inp_file
from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.hydraulics.epanet.extremes import WARNINGS, warnings_in
from wdsdesigner.hydraulics.epanet.loaded_model import LoadedModel
from wdsdesigner.hydraulics.epanet.snapshots import connected_part
from wdsdesigner.hydraulics.epanet.solutions import epanet_solutions
from wdsdesigner.hydraulics.solution import Solution
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.shortfalls import misses, place_id
from wdsdesigner.model.derived.scenarios import Scenario
from wdsdesigner.model.derived.sizing import as_built, as_it_stands
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import EngineError
from wdsdesigner.model.network import needs_epanet
from wdsdesigner.model.progress import announce
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Fault, Shortfall

TOLERANCE = 0.001  # what EPANET may fall short by: metres of head, m/s or m/km
_MOST_BYTES_WAITING = 64_000_000


def check_in_epanet(project: Project) -> None:
    """Raise now if EPANET is missing or refuses the imported file, since no design could then be verified.

    One beyond plain pipes is opened by the solver anyway.
    """
    toolkit.library()
    if (
        not needs_epanet(project.network)
        and project.network.origin
        and (network := connected_part(as_it_stands(project))).junctions
    ):
        toolkit.Toolkit(inp_file(project, network, fine=True).engine_text()).close()


def is_barred(flow_limits: Array, warning: Fault, link: int) -> bool:
    barred = int(flow_limits["barred"][link])
    return any(barred >> state & 1 for state, fault in WARNINGS.items() if fault == warning)


class Verification:
    """It is handed our solutions as they come, and holds them back for as long as memory allows.

    So a design that fails late seldom troubles EPANET, and one that holds is not solved by us again.
    """

    def __init__(
        self,
        solver: CompiledSolver,
        design: Design,
        paths: Array,
        engine: type[LoadedModel] = LoadedModel,
        tolerance: float = TOLERANCE,
    ) -> None:
        self._solver, self._design, self._options, self._paths = solver, design, solver.encode(design), paths
        self._engine, self._tolerance = engine, tolerance
        self._waiting: list[Solution] = []
        self.difference: float | None = 0.0  # the largest in head; None if EPANET gave no heads
        self.objection = ""
        self.miss: Shortfall | None = None  # what the objection is to
        self.new_warnings: dict[tuple[Fault, int], Shortfall] = {}
        self.tolerated: dict[tuple[Fault, int], Shortfall] = {}

    @cached_property
    def _counted(self) -> dict[str, str]:
        """Each of the design's scenarios by its name, such as "break 12 of 40"."""
        by_kind = defaultdict[str, list[str]](list)
        for number in self._solver.scenarios_of(self._options).tolist():
            name, _, hydrant, broken = self._solver.scenarios[number]
            by_kind["break" if broken else "fire" if hydrant else "load case"].append(name)
        return {
            name: f"{kind} {place:,} of {len(names):,}"
            for kind, names in by_kind.items()
            for place, name in enumerate(names, 1)
        }

    def progress(self, verb: str, scenario: Scenario) -> str:
        return f"{verb} {self._counted[scenario.name]}"

    def add(self, ours: Solution) -> None:
        if len(self._waiting) * (ours.heads.nbytes + ours.flows.nbytes) >= _MOST_BYTES_WAITING:
            self.compare_waiting()
        # Where EPANET has solved the design at rest already, it is not asked again.
        is_at_rest = ours.scenario.load in self._solver.rest_loads
        if not (
            self.objection or (is_at_rest and (self._solver.uses_epanet or self._engine is not LoadedModel))
        ):
            self._waiting.append(ours)

    def compare_waiting(self) -> None:
        """Have EPANET solve the scenarios that were held back, until it objects to one."""
        project = self._solver.project
        waiting = self._waiting
        self._waiting = []
        built = as_built(project, self._design)
        try:
            for ours, theirs in epanet_solutions(project, built, waiting, self._engine):
                announce(self.progress("Checking", ours.scenario))
                self._compare(ours, theirs)
                if self.objection:
                    break
        except EngineError as error:
            self._give_up(str(error), "")

    def _give_up(self, why: str, case: str) -> None:
        self.objection, self.difference = why, None
        self.miss = Shortfall(fault=Fault.UNSOLVED, place="", amount=1.0, case=case)

    def _note_warnings(self, theirs: Solution) -> None:
        """One that a fire or a break brings about is not the design's doing."""
        solver, scenario = self._solver, theirs.scenario
        for fault, link in () if theirs.states is None else warnings_in(theirs.states):
            is_new = not scenario.hydrant and is_barred(solver.loads.flow_limits[scenario.load], fault, link)
            found = Shortfall(
                fault=fault, place=place_id(solver, fault, link), amount=1.0, case=scenario.name
            )
            (self.new_warnings if is_new else self.tolerated).setdefault((fault, link), found)

    def _compare(self, ours: Solution, theirs: Solution) -> None:
        solver = self._solver
        where = f' in load case "{ours.scenario.name}"' if len(solver.scenarios) > 1 else ""
        is_at_rest = ours.scenario.load in solver.rest_loads  # where EPANET often stalls, or shuts a pump
        if not theirs.converged:
            if not is_at_rest:
                self._give_up(f"EPANET could not balance the network{where}.", ours.scenario.name)
            return
        if not is_at_rest:
            self._note_warnings(theirs)
            self.difference = float(np.nanmax(abs(theirs.heads - ours.heads), initial=self.difference or 0.0))
        for fault, places, amounts in misses(solver, self._options, self._paths, theirs):
            if len(amounts) and (amounts.max() > self._tolerance or fault == Fault.UNSUPPLIED):
                place = place_id(solver, fault, places[amounts.argmax()])
                self.miss = Shortfall(fault=fault, place=place, amount=amounts.max(), case=ours.scenario.name)
                self.objection = f"EPANET finds a limit missed at {place}{where} ({fault})."
                return
