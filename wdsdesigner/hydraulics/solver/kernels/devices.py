"""Pumps, valves and emitters, each as a loss that never falls as its flow rises (EPANET 2.2 manual, 3.1).

A valve that is shut, or is holding its flow, is then only a very steep part of its law. So Newton's method
finds the statuses along with the flows.
"""

import math

from wdsdesigner.hydraulics.epanet.toolkit import BEYOND_CURVE, NO_LIFT, OPEN, SHORT_OF_FLOW
from wdsdesigner.hydraulics.solver.kernels.arrays import PUMP
from wdsdesigner.hydraulics.solver.kernels.head_loss import LEAST_GRADIENT
from wdsdesigner.hydraulics.solver.kernels.jit import Record, kernel

SHUT_GRADIENT = 1.076e9  # that of a closed link in EPANET
LEAK = 1e-9  # about what a metre of head drives through that


@kernel
def power_law(resistance: float, exponent: float, flow: float) -> tuple[float, float]:
    rate = resistance * max(abs(flow), LEAK) ** (exponent - 1)
    return rate * flow, exponent * rate + LEAST_GRADIENT


@kernel
def _on_curve(pump: Record, flow: float) -> tuple[float, float]:
    point = 1
    while point < pump.points - 1 and pump.flows[point] < flow:
        point += 1
    gradient = (pump.lifts[point - 1] - pump.lifts[point]) / (pump.flows[point] - pump.flows[point - 1])
    return gradient * (flow - pump.flows[point]) - pump.lifts[point], gradient


@kernel
def _at_constant_power(pump: Record, flow: float) -> tuple[float, float]:
    """Where that is as steep as a shut valve, it goes on along its tangent."""
    touching = max(flow, math.sqrt(-pump.resistance / SHUT_GRADIENT))
    gradient = -pump.resistance / touching**2
    return pump.resistance / touching + gradient * (flow - touching), gradient


@kernel
def device_loss(device: Record, flow: float) -> tuple[float, float]:
    """From its start to its end, and the derivative by flow."""
    if device.points:
        return _on_curve(device, flow)
    if device.exponent < 0:
        return _at_constant_power(device, flow)
    loss, gradient = power_law(device.resistance, device.exponent, min(flow, device.most_flow))
    if flow > device.most_flow:
        return loss + SHUT_GRADIENT * (flow - device.most_flow), SHUT_GRADIENT
    return loss - device.shutoff_head, gradient


@kernel
def device_state(device: Record, kind: int, flow: float, lift: float) -> int:
    """As EPANET would give it, so far as that is a warning."""
    if kind == PUMP and flow == 0 and lift > device.shutoff_head:
        return NO_LIFT
    if flow > device.most_sound_flow:
        return BEYOND_CURVE
    return SHORT_OF_FLOW if flow < device.least_sound_flow else OPEN
