"""Pumps, valves and emitters, read from a model that EPANET has solved, and packed for the kernels."""

import math

import numpy as np

from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.hydraulics.epanet.loaded_model import LoadedModel
from wdsdesigner.hydraulics.epanet.snapshots import switched_statuses
from wdsdesigner.hydraulics.solver.kernels import arrays
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record
from wdsdesigner.hydraulics.solver.packing import minor_resistance
from wdsdesigner.model.network import DeviceKind, constant_power, is_pump
from wdsdesigner.model.units import FOOT

_KNOWN_KINDS = (DeviceKind.PUMP, DeviceKind.PRV, DeviceKind.FCV, DeviceKind.TCV)
# EPANET's own constants.
_SHUTOFF_SHARE = 1.33334  # of the head of a curve's only point
_LIFT_OF_A_HORSEPOWER = 8.814  # in feet, at 1 ft³/s
_KILOWATTS_IN_A_HORSEPOWER, _PSI_IN_A_FOOT = 0.7457, 0.4333

_NEARLY_FLAT = 1 + 1e-6


def _curve(model: LoadedModel, link: int) -> list[tuple[float, float]]:
    """A pump's flows and lifts."""
    if not (curve := model.whole_number("getheadcurveindex", model.link_indices[link])):
        return []
    count = model.whole_number("getcurvelen", curve)
    points = (model.outputs("getcurvevalue", "dd", curve, number + 1) for number in range(count))
    return [(flow * model.measures.flow.in_si, lift * model.measures.length.in_si) for flow, lift in points]


def _has_pressure_controls(model: LoadedModel) -> bool:
    junctions = model.whole_number("getcount", toolkit.NODES) - model.whole_number(
        "getcount", toolkit.SOURCES
    )
    controls = range(1, model.whole_number("getcount", toolkit.CONTROLS) + 1)
    return any(0 < model.outputs("getcontrol", "iidid", control)[3] <= junctions for control in controls)


def is_known(model: LoadedModel) -> bool:
    """Whether the kernels have a law for all that it holds."""
    network = model.network
    present = [(n, k.device.kind) for n, k in enumerate(network.links) if k.device and model.link_indices[n]]
    curves = (_curve(model, link) for link, kind in present if kind == DeviceKind.PUMP)
    return (
        all(kind in _KNOWN_KINDS for _, kind in present)
        and all(len(curve) < arrays.MOST_CURVE_POINTS for curve in curves)
        and not (network.origin and network.origin.unmodelled)
        and not _has_pressure_controls(model)
    )


def _fit_curve(pump: Record, points: list[tuple[float, float]]) -> None:
    """One point, or three from no flow, stand for a power law. Any others are joined by straight lines."""
    flow, lift = points[0]
    if len(points) == 1:
        points = [(0.0, _SHUTOFF_SHARE * lift), (flow, lift), (2 * flow, 0.0)]
    pump["shutoff_head"] = top = points[0][1]
    if len(points) == 3 and points[0][0] == 0:
        _, (flow, lift), (last_flow, last_lift) = points
        pump["exponent"] = exponent = math.log((top - last_lift) / (top - lift)) / math.log(last_flow / flow)
        pump["resistance"] = (top - lift) / flow**exponent
        pump["most_sound_flow"] = (top / pump["resistance"]) ** (1 / exponent)
        return
    if flow > 0:  # EPANET shuts it sooner than let it lift above its first point
        points = [(0.0, _NEARLY_FLAT * lift), *points]
    pump["points"], pump["most_sound_flow"] = len(points), points[-1][0]
    pump["flows"][: len(points)], pump["lifts"][: len(points)] = zip(*points, strict=True)


def _pack_pump(pump: Record, model: LoadedModel, link: int, speed: float, cubic_feet: float) -> None:
    if not speed:
        pump["most_flow"] = 0.0
    elif points := _curve(model, link):
        _fit_curve(pump, [(flow * speed, lift * speed**2) for flow, lift in points])
    else:
        power = (constant_power(model.network.links[link]) or 0.0) * speed**3
        horsepower = power / _KILOWATTS_IN_A_HORSEPOWER if model.measures.length.symbol == "m" else power
        pump["resistance"] = -_LIFT_OF_A_HORSEPOWER * horsepower * FOOT / cubic_feet
        pump["exponent"], pump["shutoff_head"] = -1.0, math.inf


def pack_devices(model: LoadedModel, cubic_feet: float) -> Array:
    """A DEVICE for each pump and valve of the project."""
    network, measures = model.network, model.measures
    with model.changed_option(toolkit.PRESSURE_UNITS, toolkit.METRES):
        settings = model.read("link", toolkit.SETTING)
    statuses = switched_statuses(network, model.read("link", toolkit.STATE), settings)
    ground = {junction.id: junction.elevation for junction in network.junctions}
    devices = [(number, link, link.device) for number, link in enumerate(network.links) if link.device]
    packed = np.zeros(len(devices), arrays.DEVICE)
    packed["exponent"], packed["least_sound_flow"] = 2.0, -math.inf
    packed["most_flow"] = packed["ceiling"] = packed["most_sound_flow"] = math.inf
    for row, (number, link, device) in zip(packed, devices, strict=True):
        index, setting = model.link_indices[number], settings[number]
        if not index:
            continue
        if is_pump(link):
            _pack_pump(row, model, number, setting, cubic_feet)
            continue
        is_open = statuses.get(link.id, device.status) == "Open"
        coefficient = model.number("getlinkvalue", index, toolkit.MINOR_LOSS)
        if device.kind == DeviceKind.TCV and not is_open:
            coefficient = setting
        elif device.kind == DeviceKind.FCV and not is_open:
            row["most_flow"] = row["least_sound_flow"] = setting * measures.flow.in_si
        elif device.kind == DeviceKind.PRV and not is_open:
            row["ceiling"] = ground[link.end] + setting
        diameter = model.number("getlinkvalue", index, toolkit.DIAMETER) * measures.diameter.in_si
        row["resistance"], row["is_held_open"] = minor_resistance(coefficient, diameter, cubic_feet), is_open
    return packed


def pack_emitters(model: LoadedModel) -> Array:
    """An EMITTER for each of the project's. Their coefficients are by the metre, or else by the psi."""
    junctions = [(n, j.elevation) for n, j in enumerate(model.network.junctions) if j.has_emitter]
    packed = np.zeros(len(junctions), arrays.EMITTER)
    packed["node"], packed["ground"] = np.array(junctions).reshape(-1, 2).T
    packed["exponent"] = 1 / model.number("getoption", toolkit.EMITTER_EXPONENT)
    psi = FOOT / _PSI_IN_A_FOOT / model.number("getoption", toolkit.SPECIFIC_GRAVITY)
    unit = 1.0 if model.measures.length.symbol == "m" else psi
    unit_flows = model.read("node", toolkit.EMITTER)[packed["node"]] * model.measures.flow.in_si
    flowing = unit_flows > 0
    packed["resistance"][flowing] = unit / unit_flows[flowing] ** packed["exponent"][flowing]
    return packed
