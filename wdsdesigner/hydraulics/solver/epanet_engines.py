"""The base graph opened in EPANET: to read its pumps and valves, or for each thread to solve designs in."""

import weakref
from dataclasses import replace
from typing import Any

import numpy as np

from wdsdesigner.formats.inp.writer import FINEST_ACCURACY, without_emitters
from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.hydraulics.epanet.loaded_model import LinkValue, LoadedModel
from wdsdesigner.hydraulics.epanet.snapshots import LinkStatuses, connected_part, snapshot_file
from wdsdesigner.hydraulics.solver import devices
from wdsdesigner.hydraulics.solver.kernels import arrays
from wdsdesigner.hydraulics.solver.kernels.arrays import INDEX, OPTION, Engine
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.packing import cubic_feet_in
from wdsdesigner.model.derived.rest import is_at_rest
from wdsdesigner.model.derived.sizing import as_it_stands
from wdsdesigner.model.errors import EngineError
from wdsdesigner.model.network import Demand, Network, needs_epanet, nodes_of
from wdsdesigner.model.project import Project, file_measures
from wdsdesigner.model.requirements import LoadCase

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


def _with_row(table: Array, row: Any) -> Array:
    longer = np.concatenate([table, np.zeros((1, *table.shape[1:]), table.dtype)])
    longer[-1] = row
    return longer


def _close_all(models: list[toolkit.Toolkit]) -> None:
    for model in models:
        model.close()


class Engines:
    """Beyond plain pipes, EPANET solves the models until `hand_over` leaves them to the kernels."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._open: list[toolkit.Toolkit] = []
        self._texts: list[str] = []
        self._last_setting: object = None
        self._last_text = ""
        self._read: dict[str, tuple[Array, Array]] = {}  # by text: its devices and its emitters
        self.are_known = True  # whether the kernels could solve every model opened so far
        self._are_handed_over = False
        self.close = weakref.finalize(self, _close_all, self._open)
        self._network = connected_part(as_it_stands(project)) if needs_epanet(project.network) else Network()
        # The kernels set the demands and shut what they can, so loads that differ only in that share a model.
        nothing = (Demand(flow=0.0),)
        bare = tuple(replace(j, demands=nothing) for j in self._network.junctions)
        self._bare = replace(self._network, junctions=bare, demand_multiplier=1.0)

    def model_for(self, case: LoadCase, link_statuses: LinkStatuses) -> int:
        if not self._network.junctions:
            return 0
        switched = {link.id for link in self._network.links if link.switched}
        closed = tuple(link for link in case.closed_links if link in switched)
        plain = LoadCase(time=case.time, tank_levels=case.tank_levels, closed_links=closed)
        setting = (plain, link_statuses, is_at_rest(case))
        if setting != self._last_setting:  # a fire has that of the case before it
            file = snapshot_file(self._project, self._bare, plain, link_statuses)
            self._last_text = (without_emitters(file) if is_at_rest(case) else file).engine_text()
        self._last_setting, text = setting, self._last_text
        if text not in self._texts:
            self._texts.append(text)
        return self._texts.index(text)

    def new(self) -> Engine:
        """With no model open yet."""
        network, measures = self._project.network, file_measures(self._project)
        nodes, links = (0, len(nodes_of(network))), (0, len(network.links))
        units = (measures.length, measures.diameter, measures.roughness(network.head_loss), measures.flow)
        emitters = sum(junction.has_emitter for junction in network.junctions)
        # Where no junction is joined to a source there is no model, and the kernels still look for its row.
        rows = int(needs_epanet(network) and not self._network.junctions)
        return Engine(
            devices=np.zeros((rows, sum(bool(link.device) for link in network.links)), arrays.DEVICE),
            emitters=np.zeros((rows, emitters), arrays.EMITTER),
            functions=np.array([toolkit.address(name) for name in _FUNCTIONS if self._texts], np.uint64),
            handles=np.zeros(0, np.uint64),
            units=np.array([unit.in_si for unit in units]),
            nodes=np.zeros(nodes, INDEX),
            links=np.zeros(links, arrays.ENGINE_LINK),
            laid=np.zeros(links, OPTION),
            demands=np.zeros(nodes),
            value=np.zeros(1),
        )

    def hand_over(self) -> None:
        """Engines that were made before this must not be used again."""
        self._are_handed_over = True
        _close_all(self._open)

    def completed(self, engine: Engine, demands: Array) -> Engine:
        """With the models that it lacks. `demands` are typical ones, with which the accuracy is tried."""
        for text in self._texts[len(engine.devices) :]:
            if not self._are_handed_over:
                engine = self._with_open_model(engine, text, demands)
            elif text not in self._read:
                with LoadedModel(self._project, self._network, text) as model:
                    self._settle(model, text, demands)
            own_devices, emitters = self._read[text]
            engine = engine._replace(
                devices=_with_row(engine.devices, own_devices), emitters=_with_row(engine.emitters, emitters)
            )
        return engine

    def _settle(self, model: LoadedModel, text: str, demands: Array) -> None:
        """Solve it once, so that its controls act."""
        for index, demand in zip(model.node_indices, demands.tolist(), strict=True):
            if index and demand:
                model.call("setnodevalue", index, toolkit.BASE_DEMAND, demand / model.measures.flow.in_si)
        _refine(model)
        if text not in self._read:
            self.are_known = self.are_known and devices.is_known(model)
            unread = np.zeros((), arrays.DEVICE)
            packed = devices.pack_devices(model, cubic_feet_in(self._project)) if self.are_known else unread
            self._read[text] = packed, devices.pack_emitters(model)

    def _with_open_model(self, engine: Engine, text: str, demands: Array) -> Engine:
        model = LoadedModel(self._project, self._network, text)
        self._open.append(model)
        links = [_pack_link(model, link) for link in range(len(model.link_indices))]
        self._settle(model, text, demands)
        return engine._replace(
            handles=_with_row(engine.handles, model.handle.value),
            nodes=_with_row(engine.nodes, model.node_indices),
            links=_with_row(engine.links, links),
            laid=_with_row(engine.laid, _UNKNOWN),
            demands=_with_row(engine.demands, np.nan),
        )
