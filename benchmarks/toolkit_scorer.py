"""Scoring designs through the EPANET toolkit in memory, as a careful user would write it.

The model is opened once, only the links that changed are set, and nothing touches the disk.
"""

import ctypes
import time
from dataclasses import replace

import numpy as np

from wdsdesigner.formats.inp.writer import inp_file
from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.derived.sizing import as_it_stands, sorted_catalogue
from wdsdesigner.model.network import is_designed
from wdsdesigner.model.project import file_measures

_ACCURACY = 1  # EN_ACCURACY
_EPANET_DEFAULT_ACCURACY = 0.001


class ToolkitScorer:
    def __init__(
        self, solver: CompiledSolver, reads_flows: bool = False, accuracy: float = _EPANET_DEFAULT_ACCURACY
    ) -> None:
        project = solver.project
        links = tuple(replace(k, diameter=None) if is_designed(k) else k for k in project.network.links)
        network = as_it_stands(replace(project, network=replace(project.network, links=links)))
        self.model = toolkit.Toolkit(inp_file(project, network, fine=False).engine_text())
        self.model.call("setoption", _ACCURACY, ctypes.c_double(accuracy))
        self.seconds_solving = 0.0
        self._measures = measures = file_measures(project)
        sizes = sorted_catalogue(project)
        unit = measures.roughness(network.head_loss)
        self._roughnesses = [None, *(ctypes.c_double(unit.from_si(size.roughness)) for size in sizes)]
        self._sets_roughness = len({size.roughness for size in sizes}) > 1
        self._diameters = [None, *(ctypes.c_double(measures.diameter.from_si(s.diameter)) for s in sizes)]
        self._links = [self.model.index("link", link.id) for link in network.links]
        self._junctions = [self.model.index("node", junction.id) for junction in network.junctions]
        self._present = np.where(solver.nothing_built, solver.nothing_built, len(sizes))
        self._reads_flows = reads_flows

    def solve(self, design: Array) -> tuple[Array, Array]:
        """The junctions' heads and, if asked for, the links' flows, in SI."""
        library, handle = toolkit.library(), self.model.handle
        set_link, get_node = library.EN_setlinkvalue, library.EN_getnodevalue
        changed = np.flatnonzero(design != self._present)
        for link, new, old in zip(
            *(a.tolist() for a in (changed, design[changed], self._present[changed])), strict=True
        ):
            if new:
                set_link(handle, self._links[link], toolkit.DIAMETER, self._diameters[new])
            if new and self._sets_roughness:
                set_link(handle, self._links[link], toolkit.ROUGHNESS, self._roughnesses[new])
            if not (new and old):
                set_link(handle, self._links[link], toolkit.INITIAL_STATUS, ctypes.c_double(bool(new)))
        self._present = design
        began = time.perf_counter()
        library.EN_initH(handle, 10)
        library.EN_runH(handle, ctypes.byref(ctypes.c_long()))
        self.seconds_solving += time.perf_counter() - began
        value = ctypes.c_double()
        pointer = ctypes.byref(value)
        heads, flows = [], []
        for node in self._junctions:
            get_node(handle, node, toolkit.HEAD, pointer)
            heads.append(value.value)
        for link in self._links if self._reads_flows else ():
            library.EN_getlinkvalue(handle, link, toolkit.FLOW, pointer)
            flows.append(value.value)
        return np.array(heads) * self._measures.length.in_si, np.array(flows) * self._measures.flow.in_si
