"""Which rows of a catalogue are worth buying at what pressure."""

from collections.abc import Sequence

from wdsdesigner.model.catalogue import PipeSize, borne, diameter_key
from wdsdesigner.model.units import HeadLoss

NEVER_OUTCLASSED = -1.0


def _merits(size: PipeSize, formula: HeadLoss) -> tuple[float, ...]:
    smoothness = size.roughness if formula == HeadLoss.HAZEN_WILLIAMS else -size.roughness
    return diameter_key(size.diameter), smoothness, -size.cost, -(size.yearly_upkeep or 0.0)


def outclassed_up_to(sizes: Sequence[PipeSize], formula: HeadLoss) -> list[float]:
    """For each row, the pressure up to which another is as wide, as smooth and as cheap, and holds.

    Of rows that are alike in all that, the last outclasses the others.
    """
    merits = [_merits(size, formula) for size in sizes]

    def outclasses(other: int, row: int) -> bool:
        is_as_good = all(theirs >= own for theirs, own in zip(merits[other], merits[row], strict=True))
        return is_as_good and (merits[other], other) > (merits[row], row)

    rows = range(len(sizes))
    return [
        max((borne(sizes[other]) for other in rows if outclasses(other, row)), default=NEVER_OUTCLASSED)
        for row in rows
    ]
