"""Opening the base graph in EPANET, once for each thread, for the kernels to solve designs in."""

import weakref
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wdsdesigner.formats.inp.version22 import engine_units
from wdsdesigner.formats.inp.writer import FINEST_ACCURACY
from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.hydraulics.epanet.loaded_model import LinkValue, LoadedModel
from wdsdesigner.hydraulics.epanet.snapshots import LinkStatuses, connected_part, snapshot_file
from wdsdesigner.hydraulics.solver.kernels import arrays
from wdsdesigner.hydraulics.solver.kernels.arrays import INDEX, OPTION, Engine
from wdsdesigner.model.derived.sizing import as_it_stands
from wdsdesigner.model.errors import EngineError
from wdsdesigner.model.network import Demand, nodes_of
from wdsdesigner.model.project import Project, file_flow_unit
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.units import Measures

_FUNCTIONS = ("setlinkvalue", "setnodevalue", "getlinkvalue", "getnodevalue", "initH", "runH")
_UNKNOWN = 255  # no option, so that every link is set before the first solve
_LEAST_TRIALS = 100.0
_NO_VALUE = LinkValue(arrays.NONE, 0.0)


def _refine(model: toolkit.Toolkit) -> None:
    """Take the finest accuracy at which the model balances. Some real ones never do at the very finest."""
    own = model.number("getoption", toolkit.ACCURACY)
    model.call("setoption", toolkit.TRIALS, max(model.number("getoption", toolkit.TRIALS), _LEAST_TRIALS))
    model.call("setoption", toolkit.EXTRA_TRIALS, 0.0)
    model.meet_full_demands()
    for accuracy in (FINEST_ACCURACY, 10 * FINEST_ACCURACY, own):
        model.call("setoption", toolkit.ACCURACY, min(accuracy, own))
        try:
            if model.solve():
                return
        except EngineError:  # parts cut off, which the kernels will shut
            break
    model.call("setoption", toolkit.ACCURACY, FINEST_ACCURACY)


def _pack_link(model: LoadedModel, number: int) -> tuple[float, float, float, int, int, int]:
    """An ENGINE_LINK."""
    shutting, opening = model.shutting(number) or _NO_VALUE, model.opening(number) or _NO_VALUE
    minor_loss = model.network.links[number].minor_loss
    return shutting.value, opening.value, minor_loss, model.link_indices[number], shutting.code, opening.code


def _close_all(models: list[toolkit.Toolkit]) -> None:
    for model in models:
        model.close()


class Engines:
    """With no loads, this hands out empty engines."""

    def __init__(self, project: Project, loads: Sequence[tuple[LoadCase, LinkStatuses]]) -> None:
        self._project = project
        self._open: list[toolkit.Toolkit] = []
        self.close = weakref.finalize(self, _close_all, self._open)
        self._network = connected_part(as_it_stands(project)) if loads else project.network
        if not self._network.junctions:
            loads = ()
        # The kernels set the demands and shut what they can, so loads that differ only in that share a model.
        bare = (
            tuple(replace(j, demands=(Demand(flow=0.0),)) for j in self._network.junctions) if loads else ()
        )
        switched = {link.id for link in project.network.links if link.switched}
        texts = []
        for case, link_statuses in loads:
            closed = tuple(link for link in case.closed_links if link in switched)
            plain = LoadCase(time=case.time, tank_levels=case.tank_levels, closed_links=closed)
            network = replace(self._network, junctions=bare, demand_multiplier=1.0)
            texts.append(snapshot_file(project, network, plain, link_statuses).engine_text())
        self._texts = list(dict.fromkeys(texts))
        self.model_of_load = [self._texts.index(text) for text in texts]

    def new(self, demands: np.typing.NDArray[np.float64]) -> Engine:
        """`demands` are typical ones, with which the accuracy is tried."""
        network = self._project.network
        measures = Measures(engine_units(file_flow_unit(self._project)))
        nodes = nodes_of(network)
        shape = (len(self._texts), len(network.links))
        units = (measures.length, measures.diameter, measures.roughness(network.head_loss), measures.flow)
        engine = Engine(
            functions=np.array([toolkit.address(name) for name in _FUNCTIONS if self._texts], np.uint64),
            handles=np.zeros(len(self._texts), np.uint64),
            units=np.array([unit.in_si for unit in units]),
            nodes=np.zeros((len(self._texts), len(nodes)), INDEX),
            links=np.zeros(shape, arrays.ENGINE_LINK),
            laid=np.full(shape, _UNKNOWN, OPTION),
            demands=np.full((len(self._texts), len(nodes)), np.nan),
            value=np.zeros(1),
        )
        for number, text in enumerate(self._texts):
            model = LoadedModel(self._project, self._network, text)
            self._open.append(model)
            engine.handles[number] = model.handle.value
            engine.nodes[number] = model.node_indices
            engine.links[number] = [_pack_link(model, link) for link in range(len(network.links))]
            for index, demand in zip(model.node_indices, demands.tolist(), strict=True):
                if index and demand:
                    model.call("setnodevalue", index, toolkit.BASE_DEMAND, demand / measures.flow.in_si)
            _refine(model)
        return engine
