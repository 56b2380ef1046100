"""The commands' arguments."""

import argparse
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wdsdesigner import __version__
from wdsdesigner.formats.encodings import decoded
from wdsdesigner.formats.tables.reading.answers import DIAMETER_MEANINGS
from wdsdesigner.model.drawings import TITLE_BLOCK_CAPTIONS, Paper
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.requirements import Layout
from wdsdesigner.model.settings import Crossover, Method, TradeOff

# In the order in which they are read.
TABLES = ("junctions", "links", "limits", "catalogue", "tank_prices", "pump_prices", "linings")
LAYERS = ("routes", "buildings", "terrain", "area")
INPUT_FILES = ("input", *TABLES, *LAYERS)
UNSERVABLE = "unservable"
_COMMANDS = {
    "optimize": "find the cheapest feasible design",
    "analyze": "solve the network as it stands",
    "convert": "write a project (.wdsd), the whole base graph (.inp, or GIS) or its tables (.xlsx, .csv)",
    "report": "write a report, drawings, a workbook or figures of a project's kept designs",
}


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f'"{text}" is not a whole number above zero')
    return int(text)


def _amount(text: str) -> float:
    if not re.fullmatch(r"\d{1,9}(\.\d*)?|\.\d+", text, re.ASCII) or not float(text):
        raise argparse.ArgumentTypeError(f'"{text}" is not a number above zero')
    return float(text)


def _zero_or_more(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise argparse.ArgumentTypeError(f'"{text}" is not a number of zero or more')
    return number


def _encoding(name: str) -> str:
    try:
        decoded(b"", "", name)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
    return name


class _Joined(argparse.Action):
    """A list that is given twice grows, since a hydrant that is dropped would go unchecked."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        earlier = getattr(namespace, self.dest)
        setattr(namespace, self.dest, values if earlier is None else f"{earlier},{values}")


def _values(choices: type[Layout | Method | Crossover | TradeOff]) -> list[str]:
    return [choice.value for choice in choices]


def _add_problem(parser: argparse.ArgumentParser) -> None:
    about = "Tables are CSV, XLSX, XLS or ODS. A bare number is in the project's units."
    add = parser.add_argument_group("the problem", about).add_argument
    add("--junctions", type=Path, metavar="FILE", help="table with node_id,elevation_m,demand_lps,x,y")
    add("--links", type=Path, metavar="FILE", help="table with link_id,from,to,length_m")
    add("--catalogue", type=Path, metavar="FILE", help="a price list, or diameter_mm,cost_per_m,roughness")
    add("--limits", type=Path, metavar="FILE", help="table with node_id,min_pressure_m[,max_pressure_m]")
    add("--min-pressure", metavar="30m", help="at junctions with demand")
    add("--max-pressure", metavar="80psi")
    add("--max-static-pressure", metavar="100m", help="with no water drawn")
    add("--min-velocity", metavar="0.3m/s", help="in new pipes, in the first load case")
    add("--max-velocity", metavar="2m/s")
    add("--max-head-loss", metavar="10m/km")
    add("--layout", choices=_values(Layout), help="default: the project's, else branched")
    add("--share-junctions", action="store_true", help="two supply paths may pass through one junction")
    add("--where-possible", action="store_true", help="excuse the loops and breaks that no route allows")
    add("--sizes-never-grow", action="store_true", help="no new pipe is wider than the one that feeds it")
    add("--size-change-price", type=float, metavar="N", help="added to the cost for each change of size")
    add("--leave-out", metavar="GLOBS", action=_Joined, help=f"customers not to serve, or {UNSERVABLE}")
    add(
        "--candidates",
        metavar="GLOBS",
        action=_Joined,
        help="pipes open to design; the others are existing (default: all)",
    )
    add(
        "--duplicate",
        metavar="GLOBS",
        action=_Joined,
        help="offer a parallel pipe beside each of these existing ones",
    )
    add("--no-worse-than-today", action="store_true", help="what already misses a limit may stay so")
    add("--today-tolerance", metavar="0.5m", help="by how much that may get worse (default 0.5 m)")


def _add_offers(parser: argparse.ArgumentParser) -> None:
    about = "What else the search may choose, each at its price."
    add = parser.add_argument_group("valves, tanks, pumps and old pipes", about).add_argument
    add("--prv-price", type=_zero_or_more, metavar="N", help="place pressure-reducing valves")
    add("--break-tank-price", type=_zero_or_more, metavar="N", help="place break-pressure tanks")
    about = "choose this source's head; may be repeated"
    add("--source-head", metavar="ID=LOW..HIGH", action="append", default=[], help=about)
    add("--head-price", type=_zero_or_more, metavar="N", help="for each metre above LOW")
    add("--tank-prices", type=Path, metavar="FILE", help="table with volume_m3,cost")
    add("--size-tank", metavar="GLOBS", action=_Joined, help="pick their volumes from the tank prices")
    about = "build one of these tanks; may be repeated"
    add("--tank-sites", metavar="GLOBS", action="append", default=[], help=about)
    add("--reserve-hours", type=_zero_or_more, metavar="N", help="of mean demand, always in the tanks")
    add("--fire-volume", metavar="100m3", help="always in the tanks, on top of that")
    about = "table with pump,flow_lps,head_m,cost"
    add("--pump-prices", type=Path, metavar="FILE", help=about)
    add("--pick-pump", metavar="GLOBS", action=_Joined, help="pick these from the pump prices")
    add("--linings", type=Path, metavar="FILE", help="table with diameter_mm,cost_per_m,roughness")
    add("--reline", metavar="GLOBS", action=_Joined, help="these existing pipes may be relined")
    add("--replace", metavar="GLOBS", action=_Joined, help="these may be replaced from the catalogue")
    add("--split-pipes", action="store_true", help="a link may be laid in two sizes")


def _add_layers(parser: argparse.ArgumentParser) -> None:
    about = "With a layer of routes as INPUT, or to add to a project or an INP file."
    add = parser.add_argument_group("GIS layers", about).add_argument
    add("--routes", type=Path, metavar="FILE", help="lines that extend a project or an INP file")
    add("--buildings", type=Path, metavar="FILE", help="points or outlines, each a customer")
    add("--terrain", type=Path, metavar="FILE", help="a grid, an SRTM tile, spot heights or contours")
    add("--area", type=Path, metavar="FILE", help="polygons: routes and buildings beyond are left out")
    about = "a reservoir at the nearest point of a route, in the routes' coordinates; may be repeated"
    add("--source", metavar="X,Y,HEAD", action="append", default=[], help=about)
    about = "OpenStreetMap's classes to use, such as usual,path (default: usual)"
    add("--roads", metavar="GLOBS", action=_Joined, help=about)
    add("--building-types", metavar="GLOBS", action=_Joined, help="likewise, such as usual,barn")
    add("--people", type=_amount, metavar="N", help="in each building (default: an attribute, else 4)")
    add("--litres-a-day", type=_amount, metavar="N", help="for each person (default 150)")
    add("--peak-factor", type=_amount, metavar="N", help="default 2.5")
    add("--network-system", metavar="EPSG:32633", help="that of an INP file's coordinates")


def _add_answers(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the price list", "For the rows of which it does not say.").add_argument
    add(
        "--diameter-is", choices=list(DIAMETER_MEANINGS), help="ips, cts and dips are nominal sizes in inches"
    )
    add("--price-per", metavar="6m", help="the length that a price is for")
    add("--material", metavar="PE100", help="gives a roughness, and links class and wall")
    add("--sdr", type=float, metavar="11", help="the outside diameter over the wall")
    add("--roughness", type=float, metavar="140", help="as the network's formula has it")


def _add_conditions(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "load cases", "GLOBS are IDs or patterns, with commas between."
    ).add_argument
    add("--steady-only", action="store_true", help="check the load cases, and no simulated period")
    about = "the first load case's time in the patterns (default: the peak); each further one adds a case"
    add("--at", metavar="H:MM", action="append", default=[], help=about)
    add("--night", action="store_true", help="add the hour of least demand")
    add("--hydrants", metavar="GLOBS", action=_Joined, help="add a fire at each of these junctions in turn")
    add("--fire-flow", metavar="15L/s")
    add("--fire-pressure", metavar="14m", help="the minimum during a fire")
    add("--hydrant-pressure", metavar="14m", help="the minimum at the hydrant in use, if it differs")
    add("--closed", metavar="GLOBS", action="append", default=[], help="add a case with these links closed")
    add("--survive-break", metavar="70%", help="meet this share of the demand with any one pipe out")
    add("--break-pressure", metavar="20m", help="the minimum during a break (default: as usual)")
    add("--break-new-only", action="store_true", default=None, help="existing pipes do not break")
    add("--case", metavar="NAME", help="write the INP as this one load case, fire, break or moment")
    add = parser.add_argument_group("whole-life cost").add_argument
    add("--whole-life", type=_count, metavar="YEARS", help="add upkeep and pumping, at their present value")
    add("--discount-rate", metavar="5%")
    add("--energy-price", type=float, metavar="PRICE", help="of a kWh (default 0)")
    add("--pump-efficiency", metavar="75%")
    add("--pump-hours", type=float, metavar="4380", help="in a year")


def _add_search(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the search").add_argument
    add("--method", choices=_values(Method))
    add("--time", type=float, metavar="SECONDS", help="of search in each run (default 10)")
    add("--evaluations", type=_count, metavar="N", help="in each run; alone, it makes a run repeatable")
    add("--until-settled", action="store_true", help="search until the cost stops falling")
    add("--seed", type=int, metavar="N", help="default 1")
    add("--runs", type=_count, metavar="N", help="repeat with the next seeds and report statistics")
    add("--threads", type=_count, metavar="N", help="default: all cores")
    add("--start", metavar="NAME", help="begin from the project's kept design of this name")
    add("--trade-off", choices=_values(TradeOff), help="also keep dearer feasible designs that do better")
    add("--crossover", choices=_values(Crossover), help="for the paper's method")
    add = parser.add_argument_group("output").add_argument
    add("--out", type=Path, metavar="FILE.inp", help="the cheapest feasible design, for EPANET or GIS")
    add("--front", type=Path, metavar="FILE.csv", help="a row for each design on the front")
    add(
        "--explain", nargs="?", const="", metavar="NODE", help="add a profile, the greatest losses and breaks"
    )
    add("--json", action="store_true", help="print the result as JSON")


def _add_handover(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("to hand on").add_argument
    add("--report", type=Path, metavar="FILE.pdf", help="map, plots, requirements, quantities and settings")
    add("--workbook", type=Path, metavar="FILE.xlsx", help="quantities, pipes, junctions and the front")
    add("--figures", type=Path, metavar="FOLDER", help="the map and the plots, as PNG and SVG")
    add("--drawings", type=Path, metavar="FILE.pdf", help="plans, long sections and schedules")


def _add_drawing_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "the drawings and the title block", "Default: the project's."
    ).add_argument
    add(
        "--paper",
        type=str.lower,
        choices=[paper.lower() for paper in Paper],
        help="default a3, or 11x17 with US units",
    )
    add(
        "--scale", metavar="1:2500", help="of the plans, or as 1in=200ft (default: one that suits the design)"
    )
    about = "add the long section of a path through these nodes, or from its source to one; may be repeated"
    add("--section", metavar="NODES", action="append", default=[], help=about)
    add("--all-sections", action="store_true", help="a long section of every line, and not only the mains")
    add("--valve-spacing", metavar="500m", help="the most between isolation valves")
    add("--least-summit", metavar="1m", help="a lower summit gets no air valve, nor such a dip a washout")
    add("--project-name", metavar="TEXT", help="default: the project's, or its file's")
    for field in TITLE_BLOCK_CAPTIONS:
        add(f"--{field.replace('_', '-')}", metavar="TEXT")


def _window_parser() -> argparse.ArgumentParser:
    commands = "\n".join(f"  {name:<10}{summary}" for name, summary in _COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="wdsdesigner",
        usage="wdsdesigner [FILE]\n       wdsdesigner COMMAND INPUT [options]",
        description="Least-cost layout and pipe sizes for water distribution systems.",
        epilog=f"commands, each with a --help of its own:\n{commands}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="open this in the window")
    parser.add_argument("--version", action="version", version=f"WDS Designer {__version__}")
    parser.set_defaults(command=None)
    return parser


def _with_signs_attached(words: Sequence[str]) -> list[str]:
    """argparse would take a place west of Greenwich for an option."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--source"] and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def parse(argv: Sequence[str]) -> argparse.Namespace:
    if not argv or argv[0] not in _COMMANDS:
        parser = _window_parser()
        if len(argv) > 1 and not argv[0].startswith("-"):
            parser.error(f'"{argv[0]}" is not a command. Use {", ".join(_COMMANDS)}.')
        return parser.parse_args(argv)
    command = argv[0]
    # An abbreviation that works today could come to clash with a later option.
    parser = argparse.ArgumentParser(
        f"wdsdesigner {command}", description=_COMMANDS[command], allow_abbrev=False
    )
    parser.set_defaults(command=command, words=argv)
    if command == "report":
        parser.add_argument("input", metavar="PROJECT.wdsd")
        about = "a kept design; may be repeated (default: all, else the best of the saved front)"
        parser.add_argument("--design", action="append", default=[], metavar="NAME", help=about)
        _add_handover(parser)
        _add_drawing_options(parser)
        return parser.parse_args(argv[1:])
    parser.add_argument(
        "input",
        metavar="INPUT",
        help="a project (.wdsd), an INP file, a GIS layer of routes, an OpenStreetMap extract, "
        "a table of junctions or a sample's name",
    )
    parser.add_argument(
        "--encoding",
        type=_encoding,
        metavar="NAME",
        help="of text files that are not Unicode, such as cp1250",
    )
    if command == "analyze":
        parser.add_argument("--at", default="0:00", metavar="H:MM", help="the time in the demand patterns")
        parser.add_argument("--json", action="store_true", help="print heads and flows as JSON")
    else:
        _add_problem(parser)
        _add_offers(parser)
        _add_layers(parser)
        _add_answers(parser)
        _add_conditions(parser)
    if command == "convert":
        parser.add_argument("output", type=Path, metavar="OUTPUT")
        about = f"write only one of {', '.join(TABLES).replace('_', '-')}; a .csv needs it"
        parser.add_argument(
            "--table", type=lambda name: name.replace("-", "_"), choices=TABLES, metavar="NAME", help=about
        )
    if command == "optimize":
        _add_search(parser)
        _add_handover(parser)
    if command != "analyze":
        _add_drawing_options(parser)
    return parser.parse_args(_with_signs_attached(argv[1:]))
