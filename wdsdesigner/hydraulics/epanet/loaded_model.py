"""A project's network held open in EPANET, and how a part of it is shut off there."""

import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.model.network import DeviceKind, Network, constant_power, is_plain_pipe, nodes_of
from wdsdesigner.model.progress import announce
from wdsdesigner.model.project import Project, file_measures

_OPENING, _LINKS_SLOW_TO_OPEN = "Opening the model in EPANET", 10_000
_HAIRLINE = 1e-5  # a diameter that stands for a break, where EPANET will not hold the pipe closed
_WITHOUT_SETTING = (
    DeviceKind.PUMP,
    DeviceKind.GPV,
)  # any other valve is made to regulate again by its setting


class LinkValue(NamedTuple):
    """What to give EN_setlinkvalue, in the file's units."""

    code: int
    value: float


class LoadedModel(toolkit.Toolkit):
    """The file of a `part` of the project's network. Nodes and links go by their numbers in the whole."""

    def __init__(self, project: Project, part: Network, inp_text: str) -> None:
        self.network, self.measures = project.network, file_measures(project)
        self._part = part
        announce(_OPENING)
        if len(part.links) < _LINKS_SLOW_TO_OPEN:
            super().__init__(inp_text)
        else:
            self._open_aside(inp_text)
        nodes = self.indices("node", (node.id for node in nodes_of(part)))
        links = self.indices("link", (link.id for link in part.links))
        # EPANET's own indices, with 0 for what the file lacks.
        self.node_indices = [nodes.get(node.id, 0) for node in nodes_of(self.network)]
        self.link_indices = [links.get(link.id, 0) for link in self.network.links]
        self._order = {"node": np.array(self.node_indices, int), "link": np.array(self.link_indices, int)}
        self._room = {
            kind: np.full(self.whole_number("getcount", code) + 1, np.nan)
            for kind, code in (("node", toolkit.NODES), ("link", toolkit.LINKS))
        }

    def _open_aside(self, inp_text: str) -> None:
        """Opening a dense network is one call of many seconds, which a stop must not wait for."""
        opened = Future[None]()

        def open_it() -> None:
            try:
                toolkit.Toolkit.__init__(self, inp_text)
                opened.set_result(None)
            except Exception as error:
                opened.set_exception(error)

        threading.Thread(target=open_it, name="opening", daemon=True).start()
        try:
            while not wait([opened], 0.1).done:
                announce(_OPENING)
        except BaseException:
            opened.add_done_callback(lambda _: None if opened.exception() else self.close())
            raise
        opened.result()

    def _prepare(self) -> None:
        """EPANET 2.3.5 reads a pump's kilowatts a third too high from a file, but takes them rightly here."""
        for link in self._part.links if self.measures.length.symbol == "m" else ():
            if power := constant_power(link):
                self.call("setlinkvalue", self.index("link", link.id), toolkit.POWER, power)

    def shutting(self, number: int) -> LinkValue | None:
        """What shuts a link. None for one that is absent, and for a pump or valve that the controls run."""
        link = self.network.links[number]
        if not self.link_indices[number] or (link.device and link.switched):
            return None
        if link.device or is_plain_pipe(link):
            return LinkValue(toolkit.INITIAL_STATUS, 0.0)
        return LinkValue(toolkit.DIAMETER, _HAIRLINE / self.measures.diameter.in_si)

    def opening(self, number: int) -> LinkValue | None:
        """What opens a link again. None where giving a pipe its diameter is enough, or nothing shuts it."""
        link = self.network.links[number]
        shutting = self.shutting(number)
        if shutting is None or shutting.code == toolkit.DIAMETER:
            return None
        if link.device is None or link.device.status == "Open" or link.device.kind in _WITHOUT_SETTING:
            return LinkValue(toolkit.INITIAL_STATUS, 1.0)
        setting = self.number("getlinkvalue", self.link_indices[number], toolkit.INITIAL_SETTING)
        return LinkValue(toolkit.INITIAL_SETTING, setting)

    @contextmanager
    def _changed(self, what: str, index: int, code: int, value: float) -> Iterator[None]:
        before = self.number(f"get{what}", index, code)
        self.call(f"set{what}", index, code, value)
        yield
        self.call(f"set{what}", index, code, before)

    @contextmanager
    def changed_option(self, code: int, value: float) -> Iterator[None]:
        before = self.number("getoption", code)
        self.call("setoption", code, float(value))
        yield
        self.call("setoption", code, before)

    @contextmanager
    def shut_off(self, junctions: Iterable[int], links: Iterable[int]) -> Iterator[None]:
        """For a while, these junctions draw nothing and these links are shut."""
        with ExitStack() as changes:
            for index in filter(None, (self.node_indices[number] for number in junctions)):
                for category in range(1, self.whole_number("getnumdemands", index) + 1):
                    changes.enter_context(self._changed("basedemand", index, category, 0.0))
            for number in links:
                if shutting := self.shutting(number):
                    changes.enter_context(self._changed("linkvalue", self.link_indices[number], *shutting))
            yield

    @contextmanager
    def extra_demand(self, junction: str, flow: float) -> Iterator[None]:
        """For a while, a junction's last base demand is greater by this flow, in m³/s."""
        index = self.index("node", junction)
        last = self.whole_number("getnumdemands", index)
        raised = self.number("getbasedemand", index, last) + flow / self.measures.flow.in_si
        with self._changed("basedemand", index, last, raised):
            yield

    def read(self, kind: str, code: int) -> NDArray[np.float64]:
        """One value of each 'node' or 'link', and NaN for those that the file lacks."""
        self.fill(kind, code, self._room[kind][1:])
        return self._room[kind][self._order[kind]]

    def heads(self) -> NDArray[np.float64]:
        """In metres."""
        return self.read("node", toolkit.HEAD) * self.measures.length.in_si

    def flows(self) -> NDArray[np.float64]:
        flows = self.read("link", toolkit.FLOW) * self.measures.flow.in_si
        flows[np.isnan(flows)] = 0.0
        return flows


class PressureDrivenModel(LoadedModel):
    """One whose demands depend on the pressure, if its file says so."""

    def meet_full_demands(self) -> None:
        pass
