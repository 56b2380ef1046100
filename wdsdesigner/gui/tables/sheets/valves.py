"""The sheet of valves, break-pressure tanks and check valves."""

from collections.abc import Sequence
from dataclasses import replace

from wdsdesigner.formats.inp.filed_devices import FiledDevices
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext, id_column
from wdsdesigner.gui.tables.sheets.works import (
    SUGGESTED,
    device_sheet,
    link_price_column,
    remarks_columns,
    with_device,
)
from wdsdesigner.model.edits.network import set_nodes
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Link, is_prv, is_pump, lacks_elevation
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import LINK_FAULTS

_PRV, _BREAK_TANK = "PRV", "Break-pressure tank"


def is_valve(link: Link) -> bool:
    return link.check_valve or (link.device is not None and not is_pump(link))


def valve_kind(link: Link) -> str:
    if link.device is None:
        return "Check valve"
    return _BREAK_TANK if link.device.is_tank else link.device.kind.value


def _on_ground(project: Project, levels: Sequence[tuple[Link, float]]) -> Project:
    if pipes := [link.id for link, _ in levels if not link.device]:
        raise InputError(f"Link {pipes[0]} is a pipe. Give the elevations of its junctions.")
    typed = {link.end: level for link, level in levels}
    junctions = [replace(j, elevation=typed[j.id]) if j.id in typed else j for j in project.network.junctions]
    return set_nodes(project, "junctions", junctions)


def valve_sheet(context: SheetContext) -> Sheet:
    units, state, filed = context.units, context.state, FiledDevices(context.network)
    grounds = {j.id: j.elevation for j in context.network.junctions if not lacks_elevation(j)}

    def with_setting(link: Link, setting: float | None, is_tank: bool = False) -> Link:
        """With none, it has the file's again, or else the one that is suggested."""
        if not (link.device and is_prv(link)):
            raise InputError("That is only for a PRV or a break-pressure tank.")
        if filed.of(link).switching is None:
            raise InputError("The file's controls or rules would undo that. Change it in EPANET.")
        if setting is None and not link.device.parameters:
            return with_device(link, is_suggested=True, is_tank=False)
        status = link.device.status if setting is None else ""  # it would hold the valve open, or set it
        return with_device(link, setting=setting, is_suggested=False, is_tank=is_tank, status=status)

    def pressure(node: str) -> float | None:
        head = state.heads.get(node)
        return None if head is None or node not in grounds else head - grounds[node]

    columns = [
        id_column("Valve"),
        Column(
            "Kind",
            valve_kind,
            put=lambda link, is_tank: with_setting(link, 0.0 if is_tank else None, is_tank),
            choices={_PRV: False, _BREAK_TANK: True},
        ),
        Column(
            "Elevation",
            lambda link: grounds.get(link.end) if link.device else None,
            units.length,
            edit=_on_ground,
            tip="Of the junction after it, from which its setting counts",
        ),
        Column(
            "Setting",
            lambda link: None if link.device and link.device.is_suggested else filed.of(link).setting,
            units.pressure,
            put=with_setting,
            optional=True,
            not_negative=True,
            inherited=lambda link: filed.of(link).setting,
            tip=f"The pressure after it. {SUGGESTED}",
        ),
        Column(
            "Diameter",
            lambda link: filed.of(link).diameter,
            units.diameter,
            None,
            lambda link, diameter: with_device(link, diameter=diameter),
            optional=True,
            above_zero=True,
            tip="Leave it empty for that of its pipes.",
        ),
        link_price_column(context),
        Column("From", lambda link: link.start),
        Column("To", lambda link: link.end),
        *remarks_columns(context, filed),
        Column("Flow", lambda link: state.flows.get(link.id), units.flow),
        Column("Pressure before", lambda link: pressure(link.start), units.pressure),
        Column("Pressure after", lambda link: pressure(link.end), units.pressure),
        context.fault_column(LINK_FAULTS),
    ]
    return device_sheet(context, "valve", is_valve, columns)
