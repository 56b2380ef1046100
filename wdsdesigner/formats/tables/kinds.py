"""The kinds of table: their columns, and the headers by which each is known."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wdsdesigner.formats.tables.units import PIECES, VOLUME_WORDS, Measure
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
    is_aid: bool = False  # it only helps to read the others, so one in a strange unit is passed over


@dataclass(frozen=True)
class TableKind:
    name: str
    fields: tuple[Field, ...]  # the first tells the rows apart
    example: str
    sheet_names: str  # a pattern
    stand_ins: tuple[str, ...] = ()  # fields that will do in place of the first

    @property
    def key(self) -> str:
        return self.name.replace(" ", "_")

    def field(self, key: str) -> Field:
        return next(each for each in self.fields if each.key == key)


_ID = r"(?: ?(?:id|name|no|number|label))?"
_NUMBER = r"(?: ?(?:id|no|number))?"
_DIAMETER = r"(?:diameter|diam|dia)"
_NODE = Field(
    "node_id",
    "junction",
    (rf"(?:node|junction){_NUMBER}", "id", "(?:node |junction )?(?:name|label)|point"),
    required=True,
)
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
        Field(
            "head",
            "head of a source",
            (r"(?:source|reservoir|fixed) (?:head|level)", r"(?:total )?head|hgl|water level"),
            Measure.LENGTH,
            is_aid=True,
        ),
        Field("type", "type of node", (r"(?:node )?(?:type|kind)",), is_aid=True),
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
        Field(
            "link_id",
            "link",
            (rf"(?:link|pipe|route){_NUMBER}", "id", "(?:link |pipe |route )?(?:name|label)"),
            required=True,
        ),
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
_MEAN = r"(?:(?:mean|average|avg|approx|nominal|nom|min|minimum|pipe) )*"
_SIZE = rf"(?:{_DIAMETER}|size)"
_INSIDE, _OUTSIDE = "(?:internal|inner|inside|int)", "(?:external|outer|outside|ext)"
_OD = r"(?:o ?d|d ?[aeo])"
_RATED = r"(?:(?:max|maximum|nominal|rated|working|operating|allowable) )*"
_RATING_UNIT = r"(?= (?:in )?(?:m|ft|psi|kpa|mpa|m pa|bars?|kgf?|ksc)\b)"
_COST = (
    r"(?:unit |pipe )?(?:cost|price)s?",
    r"(?:unit )?rates?",
    rf"(?=currency|total currency|per \w|mrp|\d+ ?(?:m|ft) {PIECES}|.*\b(?:price|cost)\b)",
)
_RATING = (
    r"pressure rating(?= (?!pn))",
    rf"{_RATED}(?:pressure(?: class)?|rating|class|pfa|mop|w ?p|head){_RATING_UNIT}",
)
_CLASS = (
    rf"{_RATED}(?:pressure )?(?:(?:class|rating) )?pn(?: rating| class)?(?: bars?)?(?: at 20 deg c)?",
    r"(?:pressure |pipe )?class|sch|schedule",
    rf"{_RATED}(?:pressure(?: rating)?|rating|w ?p)|bars?|psi|pfa",
)
_NOMINAL = (
    rf"(?:nominal|nom)(?: pipe)?(?: {_SIZE}| bore)?(?: dn\b)?",
    rf"(?:{_SIZE} )?(?:dn|n ?b|nps|d?ips)(?: size)?",
)
_OUTSIDE_DIAMETER = (
    rf"{_MEAN}{_OUTSIDE} {_SIZE}(?: (?:{_OD}|dn?)\b)?",
    rf"{_MEAN}(?:{_SIZE} )?(?:{_OUTSIDE}|{_OD})(?: {_SIZE})?(?: min\b)?",
    r"dn per od",
)
_BORE = (
    rf"{_MEAN}(?:{_INSIDE} {_SIZE}(?: i ?d\b)?|(?:{_DIAMETER} )?{_INSIDE})",
    rf"(?:(?:mean|average|avg|actual|pipe) )?bore|{_MEAN}(?:i ?d|di)(?= (?:mm|in|inch|inches)$)",
    r"(?:mean|average|avg|approx|min) i ?d|i d",
)
_WALL = (
    rf"{_MEAN}(?:wall(?: thickness| thk)?|thickness|thk)(?: (?:e|en|s|t|e ?min|min|minimum)\b)*",
    r"(?:e|en|e ?min|s|t|wt)(?= mm$)",
)
_PIECE = (
    rf"(?:(?:standard|std|supplied|supply|laying|effective|unit|{PIECES}) )?lengths?(?: per {PIECES})?",
    r"coil(?: size)?",
)
_PER = (r"units?|uom|unit of \w+|(?:price |sold )?(?:per|by|basis)|price unit",)
_DESCRIPTION = (
    r"(?:(?:product|item|pipe) )?(?:description(?: of \w+)?|desc|specification|type|series)"
    r"|(?:product|item)(?: name)?|particulars",
)
CATALOGUE = TableKind(
    "catalogue",
    (
        Field(
            "diameter",
            "diameter",
            (rf"(?:pipe )?{_DIAMETER}(?: d\b)?", r"(?:pipe )?sizes?|dimensions?", r"d(?=$| mm$)"),
            Measure.SIZE,
        ),
        Field("cost", "cost", _COST, Measure.PRICE, required=True),
        Field("roughness", "roughness", _ROUGHNESS, Measure.ROUGHNESS),
        Field("label", "label", ("label", "name")),
        Field("material", "material", (r"(?:pipe )?material", "grade")),
        Field("pressure_rating", "pressure rating", _RATING, Measure.PRESSURE),
        Field("yearly_upkeep", "yearly upkeep", ("yearly upkeep",), Measure.PRICE),
        Field("example_price", "example price", ("example price",), choices={"yes": True, "no": False}),
        Field("nominal_size", "nominal size", _NOMINAL, Measure.SIZE),
        Field("outside_diameter", "outside diameter", _OUTSIDE_DIAMETER, Measure.SIZE),
        Field("pressure_class", "pressure class", _CLASS),
        Field("bore", "bore", _BORE, Measure.SIZE),
        Field("wall", "wall", _WALL, Measure.DIAMETER, is_aid=True),
        Field("ratio", "SDR", (r"s?dr|(?:standard )?dimension ratio(?: s?dr)?",), is_aid=True),
        Field("stick_length", "length of a piece", _PIECE, Measure.LENGTH, is_aid=True),
        Field("per", "unit of sale", _PER, is_aid=True),
        Field("description", "description", _DESCRIPTION, is_aid=True),
    ),
    "diameter_mm,cost_per_m,roughness",
    "catalog(?:ue)?",
    stand_ins=("bore", "outside_diameter", "nominal_size", "label", "description"),
)
_VOLUME = r"(?:(?:tank|usable|useful|net|nominal|storage) )*(?:volume|vol|capacity)"
_WHOLE_COST = r"(?:(?:tank|pump|unit|total|installed|capital|list|nett?) )*(?:cost|price)s?"


def _band_end(names: str) -> str:
    """Beside a word for volume, or its unit: a bare "Max" could be anything."""
    return rf"{_VOLUME} (?:{names})|(?:{names})(?: {_VOLUME}|(?= (?:{VOLUME_WORDS})$))"


TANK_PRICES = TableKind(
    "tank prices",
    (
        Field(
            "volume",
            "volume",
            (
                rf"{_VOLUME}|(?:tank )?size(?= (?:in )?(?:{VOLUME_WORDS})$)|(?=(?:{VOLUME_WORDS})$)",
                _band_end("max|maximum|to|up to"),
            ),
            Measure.VOLUME,
            required=True,
        ),
        Field("cost", "cost", (r"base(?: cost| price)?", _WHOLE_COST, "(?=currency$)"), Measure.MONEY),
        Field(
            "min_volume",
            "start of a band",
            (_band_end("min|minimum|from"),),
            Measure.VOLUME,
        ),
        Field(
            "rate",
            "rate",
            (rf"(?:(?:unit|extra) )?(?:rate|cost|price)?(?= ?(?:currency )?per (?:{VOLUME_WORDS})\b)",),
            Measure.RATE,
        ),
    ),
    "volume_m3,cost",
    "tank (?:prices|costs)",
)
PUMP_PRICES = TableKind(
    "pump prices",
    (
        Field(
            "pump", "pump", (rf"(?:pump(?: model| type)?|model){_ID}", "name|id|label", "type"), required=True
        ),
        Field(
            "flow",
            "flow",
            (r"(?:(?:duty|rated|design) )?(?:flow ?rate|flow|discharge|capacity)|q",),
            Measure.FLOW,
            required=True,
        ),
        Field(
            "head",
            "head",
            (r"(?:(?:duty|rated|design|total|dynamic) )*(?:head|lift)|tdh|h",),
            Measure.HEAD,
            required=True,
        ),
        Field("cost", "cost", (_WHOLE_COST, "(?=currency$)"), Measure.MONEY, required=True),
        Field("efficiency", "efficiency", (r"(?:pump |overall )?(?:efficiency|eff|eta|η)",), Measure.SHARE),
    ),
    "pump,flow_lps,head_m,cost",
    "pump (?:prices|costs)",
)
LININGS = TableKind(
    "linings",
    (
        Field(
            "diameter",
            "diameter",
            (rf"(?:pipe |existing |{_INSIDE} )?{_SIZE}|bore|dn",),
            Measure.DIAMETER,
            required=True,
        ),
        Field("cost", "cost", (r"(?:re)?lining (?:cost|price|rate)", *_COST), Measure.PRICE, required=True),
        Field(
            "roughness",
            "roughness",
            (r"(?:new|lined|relined) roughness|roughness after(?: (?:re)?lining)?", *_ROUGHNESS),
            Measure.ROUGHNESS,
            required=True,
        ),
    ),
    "diameter_mm,cost_per_m,roughness",
    "(?:re)?linings?(?: prices| costs)?",
)
PRICE_KINDS = {
    TANK_PRICES.key: "tanks",
    PUMP_PRICES.key: "pumps",
    LININGS.key: "linings",
}  # parts of `Prices`
KINDS = {kind.key: kind for kind in (JUNCTIONS, LINKS, LIMITS, CATALOGUE, TANK_PRICES, PUMP_PRICES, LININGS)}
