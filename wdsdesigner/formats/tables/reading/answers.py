"""What a price list may leave open, and the user's answers."""

from dataclasses import dataclass

from wdsdesigner.model.errors import InputError
from wdsdesigner.model.pipe_standards import MATERIALS, materials_in

PLAUSIBLE_RATIO = (4.0, 200.0)
_LEAST, _MOST = 1e-9, 1e6
DIAMETER_MEANINGS = {
    "inside": "The bore",
    "outside": "The outside diameter",
    "ips": "A nominal size in inches, as iron pipe (IPS)",
    "cts": "A nominal size in inches, as copper tube (CTS)",
    "dips": "A nominal size in inches, as ductile iron pipe (DIPS, C900)",
}


@dataclass(frozen=True, kw_only=True)
class Answers:
    """Each holds only for the rows of which the list itself does not say."""

    diameter_is: str | None = None  # one of DIAMETER_MEANINGS
    price_per: float | None = None
    material: str | None = None
    sdr: float | None = None
    roughness: float | None = None

    def __post_init__(self) -> None:
        if self.material and len(materials_in(self.material)) != 1:
            known = ", ".join(each.name for each in MATERIALS)
            raise InputError(f'The material "{self.material}" is not one of {known}.')
        if self.sdr is not None and not PLAUSIBLE_RATIO[0] <= self.sdr <= PLAUSIBLE_RATIO[1]:
            raise InputError("An SDR is the outside diameter over the wall, such as 11 or 17.")
        for title, value in (("length that a price is for", self.price_per), ("roughness", self.roughness)):
            if value is not None and not _LEAST < value < _MOST:
                raise InputError(f"The {title} is out of range.")


class OpenQuestion(InputError):
    """Any one of the answers named in `settled_by` lets the reading go on."""

    def __init__(self, text: str, *settled_by: str) -> None:
        super().__init__(text)
        self.settled_by = settled_by
