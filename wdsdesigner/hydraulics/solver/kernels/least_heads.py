"""The head that a junction must have in one case."""

from wdsdesigner.hydraulics.solver.kernels.jit import Record, inlined


@inlined
def least_head(case: Record, load: Record, node: int) -> float:
    return case.hydrant_head if node == case.hydrant and case.has_hydrant_head else load.least_head
