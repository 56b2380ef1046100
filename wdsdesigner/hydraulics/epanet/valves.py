"""The highest head that each pressure-reducing valve lets through."""

import math
from collections.abc import Iterator

from wdsdesigner.formats.inp.writer import inp_file
from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.hydraulics.epanet.snapshots import connected_part
from wdsdesigner.model.derived.sizing import as_it_stands
from wdsdesigner.model.network import DeviceKind
from wdsdesigner.model.project import Project

_RULE_OPENS = 1


def _later_settings(model: toolkit.Toolkit) -> Iterator[tuple[float, float]]:
    """Each link that a control or a rule sets, with the setting: vast to open, and negative to close."""
    for control in range(1, model.whole_number("getcount", toolkit.CONTROLS) + 1):
        _, link, setting, _, _ = model.outputs("getcontrol", "iidid", control)
        yield link, setting
    for rule in range(1, model.whole_number("getcount", toolkit.RULES) + 1):
        _, thens, elses, _ = model.outputs("getrule", "iiid", rule)
        for function, count in (("getthenaction", thens), ("getelseaction", elses)):
            for action in range(1, int(count) + 1):
                link, status, setting = model.outputs(function, "iid", rule, action)
                yield link, math.inf if status == _RULE_OPENS else setting


def head_ceilings(project: Project) -> dict[str, float]:
    """By valve, at the highest setting that it is ever given. One that is held open has none."""
    if not any(link.device and link.device.kind == DeviceKind.PRV for link in project.network.links):
        return {}
    network = connected_part(as_it_stands(project))
    valves = [
        k for k in network.links if k.device and k.device.kind == DeviceKind.PRV and k.device.status != "Open"
    ]
    if not valves:
        return {}
    ground = {junction.id: junction.elevation for junction in network.junctions}
    with toolkit.Toolkit(inp_file(project, network, fine=False).engine_text()) as model:
        model.call("setoption", toolkit.PRESSURE_UNITS, float(toolkit.METRES))
        later = list(_later_settings(model))
        ceilings = {}
        for valve in valves:
            index = model.index("link", valve.id)
            first = model.number("getlinkvalue", index, toolkit.INITIAL_SETTING)
            ceilings[valve.id] = ground[valve.end] + max([first, *(s for link, s in later if link == index)])
    return ceilings
