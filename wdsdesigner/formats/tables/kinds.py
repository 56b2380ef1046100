"""The four kinds of table: their columns, and the headers by which each is known."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wdsdesigner.formats.tables.units import Measure
from wdsdesigner.model.network import LinkRole


@dataclass(frozen=True, eq=False)
class Field:
    key: str  # also its header in an export, before the unit
    title: str
    # Patterns for a header's first words, the surest first; the rest of the header is its unit.
    # One that only looks ahead leaves the whole header as the unit: "Latitude", "Manning's n".
    names: tuple[str, ...]
    measure: Measure | None = None  # None for text
    required: bool = False
    choices: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class TableKind:
    name: str
    fields: tuple[Field, ...]  # the first tells the rows apart
    example: str
    sheet_names: str  # a pattern

    def field(self, key: str) -> Field:
        return next(each for each in self.fields if each.key == key)


_ID = r"(?: ?(?:id|name|no|number|label))?"
_DIAMETER = r"(?:diameter|diam|dia)"
_NODE = Field("node_id", "junction", (rf"(?:node|junction){_ID}", "id", "name|label|point"), required=True)
_PRESSURES = tuple(
    Field(
        f"{end}_pressure",
        f"{end}imum pressure",
        (rf"{end}(?:imum)? ?pressure|pressure {end}(?:imum)?|p ?{end}",),
        Measure.PRESSURE,
    )
    for end in ("min", "max")
)
_ROUGHNESS = (
    r"(?:existing |pipe )?roughness(?: coefficient| coeff| height)?",
    r"(?=c$|c factor|c value|h ?w\b|hazen|manning)",
)
_ROLES = {role.value: role for role in LinkRole} | {"new": LinkRole.CANDIDATE, "proposed": LinkRole.CANDIDATE}

JUNCTIONS = TableKind(
    "junctions",
    (
        _NODE,
        Field(
            "elevation",
            "elevation",
            (r"(?:ground |node |junction )?(?:elevation|elev)|ground level", "altitude|z"),
            Measure.LENGTH,
        ),
        Field("demand", "demand", (r"(?:base ?|nodal |water )?demand",), Measure.FLOW),
        Field("pattern", "pattern", (r"(?:demand )?pattern(?: id)?",)),
        Field(
            "x",
            "X",
            (r"x(?: ?coord(?:inate)?)?|easting", r"(?=(?:longitude|long?|lng)\b)"),
            Measure.COORDINATE,
        ),
        Field("y", "Y", (r"y(?: ?coord(?:inate)?)?|northing", r"(?=(?:latitude|lat)\b)"), Measure.COORDINATE),
        *_PRESSURES,
        Field("supply_paths", "supply paths", ("supply paths|paths needed",), Measure.PLAIN),
    ),
    "node_id,elevation_m,demand_lps,x,y",
    "junctions?|nodes?",
)
LINKS = TableKind(
    "links",
    (
        Field("link_id", "link", (rf"(?:link|pipe|route){_ID}", "id", "name|label"), required=True),
        Field("from", "from node", (rf"(?:from|start|upstream)(?: ?node| junction)?{_ID}|node ?(?:1|from)",)),
        Field("to", "to node", (rf"(?:to|end|downstream)(?: ?node| junction)?{_ID}|node ?(?:2|to)",)),
        Field("length", "length", (r"(?:pipe |link )?(?:length|len)",), Measure.LENGTH),
        Field("role", "role", ("role",), choices=_ROLES),
        Field(
            "diameter",
            "diameter",
            (rf"(?:existing|internal|inner|inside) (?:{_DIAMETER}|size)", rf"(?:pipe )?{_DIAMETER}"),
            Measure.DIAMETER,
        ),
        Field("roughness", "roughness", _ROUGHNESS, Measure.ROUGHNESS),
        Field("minor_loss", "minor loss", (r"minor ?loss(?: coefficient| coeff)?",), Measure.PLAIN),
        Field("status", "status", (r"(?:initial )?status",), choices={"open": False, "closed": True}),
        Field("min_diameter", "smallest size", (rf"min(?:imum)? (?:{_DIAMETER}|size)",), Measure.DIAMETER),
        Field("max_diameter", "largest size", (rf"max(?:imum)? (?:{_DIAMETER}|size)",), Measure.DIAMETER),
        Field("cost_factor", "cost factor", ("cost factor",), Measure.PLAIN),
        Field("group", "group", (r"(?:size )?group",)),
    ),
    "link_id,from,to,length_m",
    "links?|pipes?",
)
LIMITS = TableKind(
    "limits", (_NODE, *_PRESSURES), "node_id,min_pressure_m,max_pressure_m", "(?:pressure )?limits"
)
CATALOGUE = TableKind(
    "catalogue",
    (
        Field(
            "diameter",
            "diameter",
            (
                rf"(?:internal|inner|inside) (?:{_DIAMETER}|size)|{_DIAMETER} (?:internal|inner|inside)"
                r"|bore|id(?= (?:mm|in)$)",
                rf"(?:pipe )?{_DIAMETER}",
                r"(?:pipe )?size",
            ),
            Measure.DIAMETER,
            required=True,
        ),
        Field("cost", "cost", (r"(?:unit |pipe )?(?:cost|price)s?", r"(?:unit )?rate"), Measure.PRICE, True),
        Field("roughness", "roughness", _ROUGHNESS, Measure.ROUGHNESS, required=True),
        Field("label", "label", ("label", "name")),
        Field("material", "material", ("material",)),
        # Only with a unit, since a bare rating is mostly a class such as PN 16.
        Field("pressure_rating", "pressure rating", (r"pressure rating(?= (?!pn))",), Measure.PRESSURE),
        Field("yearly_upkeep", "yearly upkeep", ("yearly upkeep",), Measure.PRICE),
        Field("example_price", "example price", ("example price",), choices={"yes": True, "no": False}),
    ),
    "diameter_mm,cost_per_m,roughness",
    "catalog(?:ue)?",
)
KINDS = {kind.name: kind for kind in (JUNCTIONS, LINKS, LIMITS, CATALOGUE)}
