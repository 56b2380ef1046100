"""What the trade's standards fix: materials, series of diameters, walls and pressure classes."""

import math
import re
from dataclasses import dataclass

from wdsdesigner.model.catalogue import PipeSize, wall_of
from wdsdesigner.model.units import FACTORS, INCH, MILLIMETRE, HeadLoss

BAR, PSI = FACTORS["pressure"]["bar"], FACTORS["pressure"]["psi"]
_MPA = 10 * BAR
CLASS_UNITS = {"bar": BAR, "psi": PSI, "MPa": _MPA, "kPa": BAR / 100, "kg/cm²": 10.0}

PLASTIC = {HeadLoss.HAZEN_WILLIAMS: 140.0, HeadLoss.DARCY_WEISBACH: 3e-5, HeadLoss.CHEZY_MANNING: 0.01}
LINED = {HeadLoss.HAZEN_WILLIAMS: 130.0, HeadLoss.DARCY_WEISBACH: 1e-4, HeadLoss.CHEZY_MANNING: 0.012}
_BARE = {HeadLoss.HAZEN_WILLIAMS: 110.0, HeadLoss.DARCY_WEISBACH: 3e-4, HeadLoss.CHEZY_MANNING: 0.014}


@dataclass(frozen=True, eq=False)
class Material:
    name: str
    spelling: str  # a pattern
    roughness: dict[HeadLoss, float]  # in service
    is_extruded: bool = False  # and so sold by its outside diameter
    stress: float | None = None  # that the wall is designed for, as a head; the least, if standards differ
    most_stress: float | None = None  # that any standard allows


DUCTILE_IRON = Material("Ductile iron", r"ductile(?: cast)?(?: iron)?|(?-i:DI|D\.I\.?)|dci|dicl|ggg", LINED)
PVC = Material("PVC", r"u-?pvc|pvc(?:-?u)?|c-?90[05]", PLASTIC, True, 10 * _MPA, 14 * _MPA)
ORIENTED_PVC = Material("PVC-O", r"o-?pvc|pvc-?o|c-?909", PLASTIC, True, 10 * _MPA)
_ANY_PE = r"(?:hd)?pe(?:-?hd|ad)?"
POLYETHYLENE = Material("PE", rf"{_ANY_PE}|polyethylene|polythene", PLASTIC, True, None, 8 * _MPA)


def _polyethylene(grade: str, spelling: str, stress: float) -> Material:
    return Material(f"PE {grade}", spelling, PLASTIC, True, stress, stress)


MATERIALS = (
    _polyethylene("100", rf"{_ANY_PE}[ -]?100(?:[ -]?rc)?", 8 * _MPA),
    _polyethylene("80", rf"{_ANY_PE}[ -]?80|mdpe|pe-?md", 6.3 * _MPA),
    _polyethylene("63", "pe-?63", 5 * _MPA),
    _polyethylene("4710", rf"{_ANY_PE}[ -]?4710", 1000 * PSI),
    _polyethylene("3608", rf"{_ANY_PE}[ -]?3[46]08", 800 * PSI),
    Material("LDPE", "ldpe|pe-?ld|pe-?(?:32|40)", PLASTIC, True, 2 * _MPA, 3.2 * _MPA),
    POLYETHYLENE,
    ORIENTED_PVC,
    Material("PVC-M", r"m-?pvc|pvc-?m", PLASTIC, True, 10 * _MPA),
    PVC,
    Material("Polypropylene", r"pp-?[rh]|polypropylene", PLASTIC, True),
    DUCTILE_IRON,
    Material("Galvanised steel", r"galvani[sz]ed(?: steel| iron)?|(?-i:GI|G\.I\.?)", _BARE),
    Material("Steel", r"steel", _BARE),
    Material("Cast iron", r"cast iron", _BARE),
    Material("GRP", r"grp|frp|fib(?:re|er)glass", PLASTIC),
    Material("Concrete", r"concrete|(?:asbestos|fib(?:re|er))[ -]cement", LINED),
)
_MATERIAL = re.compile(
    rf"(?<![^\W_])(?:{'|'.join(f'({each.spelling})' for each in MATERIALS)})(?![^\W_])(?! ?mm)", re.IGNORECASE
)
_US_PVC_STRESS = 2000 * PSI

# In mm. Plastic pipes follow ISO 161; metal ones go by a nominal size near their bore.
PLASTIC_OUTSIDES = frozenset((
    16, 20, 25, 32, 40, 50, 63, 75, 90, 110, 125, 140, 160, 180, 200, 225, 250, 280, 315, 355, 400, 450, 500,
    560, 630, 710, 800, 900, 1000, 1200, 1400, 1600,
))  # fmt: skip
NOMINAL_BORES = frozenset((
    15, 20, 25, 32, 40, 50, 60, 65, 75, 80, 100, 125, 150, 175, 200, 225, 250, 300, 350, 375, 400, 450, 500,
    525, 600, 700, 750, 800, 900, 1000, 1100, 1200, 1400, 1500, 1600,
))  # fmt: skip
DUCTILE_IRON_OUTSIDES = frozenset((98, 118, 144, 170, 222, 274, 326, 378, 429, 480, 532, 635, 738, 842))
# In inches, by nominal size: the outside diameters of iron pipe, copper tube and ductile iron pipe sizes.
INCH_OUTSIDES: dict[str, dict[float, float]] = {
    "ips": {
        0.5: 0.84, 0.75: 1.05, 1: 1.315, 1.25: 1.66, 1.5: 1.9, 2: 2.375, 2.5: 2.875, 3: 3.5, 4: 4.5, 5: 5.563,
        6: 6.625, 8: 8.625, 10: 10.75, 12: 12.75, **{size: size for size in range(14, 38, 2)},
    },
    "cts": {size: size + 0.125 for size in (0.5, 0.75, 1, 1.25, 1.5, 2)},
    "dips": {
        3: 3.96, 4: 4.8, 6: 6.9, 8: 9.05, 10: 11.1, 12: 13.2, 14: 15.3, 16: 17.4, 18: 19.5, 20: 21.6,
        24: 25.8, 30: 32.0, 36: 38.3,
    },
}  # fmt: skip
SCHEDULE_WALLS: dict[str, dict[float, float]] = {
    "Sch 40": {
        0.5: 0.109, 0.75: 0.113, 1: 0.133, 1.25: 0.14, 1.5: 0.145, 2: 0.154, 2.5: 0.203, 3: 0.216, 4: 0.237,
        5: 0.258, 6: 0.28, 8: 0.322, 10: 0.365, 12: 0.406, 14: 0.437, 16: 0.5,
    },
    "Sch 80": {
        0.5: 0.147, 0.75: 0.154, 1: 0.179, 1.25: 0.191, 1.5: 0.2, 2: 0.218, 2.5: 0.276, 3: 0.3, 4: 0.337,
        5: 0.375, 6: 0.432, 8: 0.5, 10: 0.593, 12: 0.687, 14: 0.75, 16: 0.843,
    },
}  # fmt: skip
_RATIOS = (6, 7.4, 9, 11, 13.6, 17, 21, 26, 33, 41)
_NOMINAL_PRESSURES = (2.5, 3.2, 4, 5, 6.3, 8, 10, 12.5, 16, 20, 25)
_ROUNDED_UP = 1.07
_THINNEST_WALL = 2.0  # mm

_NUMBER = r"(\d{1,4}(?:[.,]\d{1,2})?)"
# Each way to write a class, with how it is shown. A pipe goes by the first that it has.
_CLASSES = {
    rf"pn[ .:-]*{_NUMBER}(?: ?bars?)?": "PN {}",
    r"(?:class )?c-?(20|25|30|40|50|64|100)": "C{}",
    r"(?:class )?k-?([7-9]|1[02])": "K{}",
    r"sch(?:ed(?:ule)?)?[ .-]*(\d{2,3})": "Sch {}",
    rf"dr[ .:-]*{_NUMBER}": "DR {}",
    r"(?:(?:pressure )?class|cl|pc)[ .-]*(\d{1,3}(?:\.5)?|(?<=[ .-])(?:[a-e]|i{1,3}|iv|vi?))": "Class {}",
    rf"{_NUMBER} ?(?:bars?|atm)": "{} bar",
    rf"{_NUMBER} ?psig?": "{} psi",
    rf"{_NUMBER} ?mpa": "{} MPa",
    r"(\d[ ,]\d00|\d{2,4}) ?kpa": "{} kPa",
    rf"{_NUMBER} ?(?:kgf? ?/ ?(?:cm ?[2²]|sq\.? ?cm)|ksc)": "{} kg/cm²",
    rf"sdr[ .:-]*{_NUMBER}": "SDR {}",
}
_CLASS = re.compile(rf"(?<![^\W_])(?:{'|'.join(_CLASSES)})(?![^\W_]| ?mm)", re.IGNORECASE)
_BARS = r"(?<![\w.])(?<!dr )(?<!pn )(?:[468]|1[026]|12\.5|2[05])(?![\w.])"
_TO = r" ?(?:[-–/&,]|to|and|or) ?"
_RANGE = re.compile(
    rf"pn ?[\d.]+{_TO}(?:{_BARS})(?! ?(?:m|bar))|{_BARS}{_TO}[\d.]+ ?(?:bar|kg)", re.IGNORECASE
)
# "Class 12" is 6 bar in Brazil and 12 in South Africa. Each scale is known by a word in the list.
_PVC_SCALES = {
    r"is[ :]*4985": {
        name: 10.0 * kg
        for names, kg in zip(
            ("1 I", "2 II", "3 III", "4 IV", "5 V", "6 VI"), (2.5, 4, 6, 8, 10, 12.5), strict=True
        )
        for name in names.split()
    },
    r"\bpba\b|nbr ?5647": {str(number): number / 2 * BAR for number in (12, 15, 20)},
    r"\b(?:class (?:9|16)|sa[bn]s)\b": {str(number): number * BAR for number in (4, 6, 9, 12, 16, 20, 25)},
    "": {letter: bars * BAR for letter, bars in zip("BCDE", (6, 9, 12, 15), strict=True)},
}
# Our stress for PVC over that of India, Brazil and Britain's inch sizes, each in MPa.
_PVC_CAUTIONS = {r"is[ :]*4985|kg/cm²": 10 / 8.6, r"\bpba\b|nbr ?5647": 10 / 6.3, r"class [b-e]\b": 13.8 / 11}
_CLASSES_IN_PSI = (100, 125, 150, 160, 165, 200, 235, 250, 300, 305, 315, 350)


def is_grade_of(kind: Material, grade: Material) -> bool:
    return grade.name.startswith((f"{kind.name} ", f"{kind.name}-"))


def materials_in(text: str) -> list[Material]:
    """A grade stands for its kind: "HDPE pipe, PE 100" names one material."""
    found = {match.lastindex or 0 for match in _MATERIAL.finditer(text)}
    materials = [MATERIALS[number - 1] for number in sorted(found)]
    return [each for each in materials if not any(is_grade_of(each, other) for other in materials)]


def first_material(text: str) -> Material | None:
    return next(iter(materials_in(text)), None)


def classes_in(text: str) -> list[str]:
    """Such as "PN 16" and "SDR 11", in our spelling."""
    shown = list(_CLASSES.values())
    found = sorted((match.lastindex or 0, match[match.lastindex or 0]) for match in _CLASS.finditer(text))
    values = ((way, re.sub(r"[ ,](?=\d{3})", "", value).replace(",", ".")) for way, value in found)
    return list(dict.fromkeys(shown[way - 1].format(value.upper()) for way, value in values))


def is_one_class(text: str) -> bool:
    """Unlike "PN 10 and PN 16" or "6-16 bar". It may be written in several ways, as "PN 16 SDR 11" is."""
    ways = [name.strip("0123456789. ") for name in classes_in(text)]
    return len(set(ways)) == len(ways) and not _RANGE.search(text)


def names_a_grade(text: str) -> bool:
    """A material or a class."""
    return bool(_MATERIAL.search(text) or _CLASS.search(text))


def without_grades(text: str) -> str:
    """Less its materials and classes."""
    return " ".join(_MATERIAL.sub(" ", _CLASS.sub(" ", text)).split())


def ratio_of_class(name: str) -> float | None:
    return float(name.split()[1]) if name.startswith(("SDR ", "DR ")) else None


def _rating_of_number(number: str, material: Material | None, context: str) -> float | None:
    """Of "Class 12" or "Class C"."""
    if number.isdigit() and int(number) in _CLASSES_IN_PSI and material is not ORIENTED_PVC:
        return int(number) * PSI
    if material is DUCTILE_IRON:
        return int(number) * BAR if number in ("25", "30", "40", "64") else None
    scales = (scale for sign, scale in _PVC_SCALES.items() if re.search(sign, context, re.IGNORECASE))
    return next(scales).get(number) if material and material.name.startswith("PVC") else None


def _stated_rating(name: str, material: Material | None, context: str) -> float | None:
    first, _, second = name.partition(" ")
    if second in CLASS_UNITS:
        return float(first) * CLASS_UNITS[second]
    if first == "PN":
        return float(second) * BAR
    if re.fullmatch(r"C\d+", name) and material in (DUCTILE_IRON, *([] if name == "C100" else [None])):
        return float(name[1:]) * BAR
    return _rating_of_number(second, material, context) if first == "Class" else None


def rating_of_class(text: str, material: str, context: str = "") -> float | None:
    """The pressure that a class states, if it does. `context` is what else its list says."""
    known = first_material(material)
    ratings = (_stated_rating(name, known, f"{name} {context}") for name in classes_in(text))
    return min(filter(None, ratings), default=None)


def is_metric(outside: float) -> bool:
    return MILLIMETRE.from_si(outside).is_integer() and not round(outside / INCH, 6).is_integer()


def _stress(material: Material, outside: float) -> float | None:
    return _US_PVC_STRESS if material is PVC and not is_metric(outside) else material.stress


def rating_by_ratio(material: Material, outside: float, ratio: float) -> float | None:
    """Of a plastic pipe at 20 °C."""
    if (stress := _stress(material, outside)) is None:
        return None
    rating = 2 * stress / (ratio - 1)
    usual = (bars * BAR for bars in _NOMINAL_PRESSURES if is_metric(outside))
    return next((each for each in usual if math.isclose(each, rating, rel_tol=0.03)), rating)


def _wall_caution(material: Material, context: str) -> float:
    """The usual stress over that of the standard which a list names."""
    cautions = (each for sign, each in _PVC_CAUTIONS.items() if re.search(sign, context, re.IGNORECASE))
    return next(cautions, 1.0) if material is PVC else 1.0


def wall_bears_rating(size: PipeSize) -> bool:
    """False for a plastic pipe whose rating is more than any standard allows its wall."""
    material, wall = first_material(size.material), wall_of(size)
    if not (material and wall and size.outside_diameter and size.pressure_rating):
        return True
    return size.pressure_rating <= most_rating(material, size.outside_diameter / wall)


def most_rating(material: Material, ratio: float) -> float:
    """Above this, no standard would rate such a wall."""
    return _ROUNDED_UP * 2 * (material.most_stress or math.inf) / (ratio - 1)


def lining_of(outside: float) -> float:
    """The cement mortar in ductile iron, by EN 545."""
    return 0.004 if outside < 0.35 else 0.005 if outside < 0.7 else 0.006


def ratio_by_rating(material: Material, outside: float, rating: float, context: str) -> float | None:
    """The thinnest standard wall that bears it. `context` is its class, and what else its list says."""
    if (stress := _stress(material, outside)) is None:
        return None
    needed = 2 * stress / (rating * _wall_caution(material, context)) + 1
    standard = (ratio for ratio in _RATIOS if is_metric(outside) and ratio <= 1.01 * needed)
    return max(standard, default=needed)


def wall_by_ratio(outside: float, ratio: float) -> float:
    """The least wall of a pipe with this SDR.

    A metric pipe follows ISO 4065: its SDR stands for 2 S + 1, with S a preferred number, and its wall is
    rounded up to a tenth of a millimetre.
    """
    if not is_metric(outside):
        return outside / ratio
    preferred = 2 * 10 ** (round(10 * math.log10((ratio - 1) / 2)) / 10) + 1
    exact = preferred if math.isclose(preferred, ratio, rel_tol=0.01) else ratio
    tenths = math.ceil(round(10 * MILLIMETRE.from_si(outside) / exact, 2))
    return MILLIMETRE.to_si(max(tenths / 10, _THINNEST_WALL))


def ratio_by_wall(outside: float, wall: float) -> float:
    """The standard SDR that has this wall, if one has."""
    standard = (ratio for ratio in _RATIOS if math.isclose(wall_by_ratio(outside, ratio), wall))
    return next(standard, outside / wall)


def telling_outsides(diameters: list[float], least_share: float = 2 / 3) -> int:
    """If enough are outside diameters of plastic pipe, how many of those are no nominal bore as well."""
    sizes = {MILLIMETRE.from_si(diameter) for diameter in diameters}
    outsides = sizes & PLASTIC_OUTSIDES
    return len(outsides - NOMINAL_BORES) if len(outsides) >= least_share * len(sizes) else 0
