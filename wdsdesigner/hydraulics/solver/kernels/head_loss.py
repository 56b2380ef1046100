"""Head loss in a pipe and its gradient, by the formulas of the EPANET 2.2 manual."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from wdsdesigner.hydraulics.solver.kernels.arrays import CHEZY_MANNING, HAZEN_WILLIAMS
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record, kernel

HAZEN_WILLIAMS_EXPONENT = 1.852
LEAST_GRADIENT = 1e-6  # keeps the Newton system regular where nothing flows
_SLICE_BITS = 8
_SLICES = 1 << _SLICE_BITS
_FRACTION_BITS = 52
_EXPONENTS = 2048


@intrinsic
def _bits(_context: Any, _value: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.int64))

    return types.int64(types.float64), build


def _power_table(exponent: float) -> Array:
    """Powers of each binary exponent, then of the middle of each slice of [1, 2), then its inverse."""
    middles = 1 + (np.arange(_SLICES) + 0.5) / _SLICES
    scales = 2.0 ** ((np.arange(_EXPONENTS) - 1023) * exponent)
    scales[0], scales[-1] = 0.0, math.nan
    return np.concatenate([scales, middles**exponent, 1 / middles])


_FLOW_POWERS = _power_table(HAZEN_WILLIAMS_EXPONENT - 1)
_REYNOLDS_POWERS = _power_table(-0.9)


@kernel
def _power(table: Array, value: float, exponent: float) -> float:
    """value ** exponent to 12 digits, from a table and the binomial series: `pow` would be half the solve."""
    bits = _bits(value)
    fraction = bits & ((1 << _FRACTION_BITS) - 1)
    piece = _EXPONENTS + (fraction >> (_FRACTION_BITS - _SLICE_BITS))
    rest = (1 + fraction * 2.0**-_FRACTION_BITS) * table[piece + _SLICES] - 1
    second = exponent * (exponent - 1) / 2
    series = 1 + rest * (exponent + rest * (second + rest * (second * (exponent - 2) / 3)))
    return table[(bits >> _FRACTION_BITS) & (_EXPONENTS - 1)] * table[piece] * series


@kernel
def hazen_williams_power(flow: float) -> float:
    return flow * _power(_FLOW_POWERS, flow, HAZEN_WILLIAMS_EXPONENT - 1)


@kernel
def _darcy_friction(pipe: Record, flow: float) -> tuple[float, float]:
    """The friction factor times the flow, and the local exponent of head loss in flow."""
    reynolds = flow * pipe.reynolds
    if reynolds <= 2000:
        return 64 / pipe.reynolds, 1.0
    # Swamee and Jain (1976).
    viscous = 5.74 * _power(_REYNOLDS_POWERS, max(reynolds, 4000.0), -0.9)
    total = pipe.relative_roughness / 3.7 + viscous
    logarithm = math.log(total)
    friction = (math.log(10.0) / 2) ** 2 / (logarithm * logarithm)
    slope = 1.8 * viscous / (total * logarithm)
    if reynolds >= 4000:
        return friction * flow, 2 + slope
    # The cubic that meets the laminar and turbulent laws in value and slope (Dunlop 1991).
    along = reynolds / 2000 - 1
    rise, start_slope, end_slope = friction - 0.032, -0.032, friction * slope / 2
    square, cube = 3 * rise - 2 * start_slope - end_slope, start_slope + end_slope - 2 * rise
    friction = 0.032 + along * (start_slope + along * (square + along * cube))
    change = start_slope + along * (2 * square + along * 3 * cube)
    return friction * flow, 2 + change * (along + 1) / friction


@kernel
def head_loss(formula: int, pipe: Record, flow: float) -> tuple[float, float]:
    """The loss, with the sign of the flow, and its derivative by flow."""
    size = abs(flow)
    if formula == HAZEN_WILLIAMS:
        friction, exponent = _power(_FLOW_POWERS, size, HAZEN_WILLIAMS_EXPONENT - 1), HAZEN_WILLIAMS_EXPONENT
    elif formula == CHEZY_MANNING:
        friction, exponent = size, 2.0
    else:
        friction, exponent = _darcy_friction(pipe, size)
    friction *= pipe.resistance
    minor = pipe.minor * size
    return (friction + minor) * flow, exponent * friction + 2 * minor + LEAST_GRADIENT
