"""Other ways in which people will run an export. What they find is told, and does not decide."""

from collections.abc import Iterator

import numpy as np

from wdsdesigner.formats.inp.writer import opens_in_epanet_22
from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.hydraulics.epanet.loaded_model import LoadedModel, PressureDrivenModel
from wdsdesigner.hydraulics.solution import Numbers
from wdsdesigner.hydraulics.solver.kernels.epanet_engine import read_each
from wdsdesigner.model.network import DeviceKind, Network

TOLERANCE = 0.05  # the versions converge differently, and that much is no matter for dispute


class FormerModel(LoadedModel):
    version = toolkit.Version.FORMER

    def _prepare(self) -> None:
        """This version reads a pump's power rightly."""

    def fill(self, kind: str, code: int, values: Numbers) -> None:
        addresses = [toolkit.address(f"get{kind}value", self.version), self.handle.value]
        read_each(np.array(addresses, np.uint64), code, values, np.zeros(1))


def _versions_may_differ(network: Network) -> bool:
    flow_valves = (link.device.kind == DeviceKind.FCV for link in network.links if link.device)
    return (
        any(link.switched for link in network.links)
        or any(flow_valves)
        or any(junction.has_emitter for junction in network.junctions)
    )


def other_engines(network: Network) -> Iterator[tuple[str, type[LoadedModel]]]:
    """Each with the name by which the verdict calls it."""
    if network.origin is None:
        return
    if _versions_may_differ(network) and opens_in_epanet_22(network.origin):
        yield "EPANET 2.2", FormerModel
    if network.origin.pressure_driven:
        yield "A run with the file's pressure-driven demands", PressureDrivenModel
