"""Every command of the window, declared once."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from wdsdesigner.formats.tables.kinds import KINDS, PRICE_KINDS
from wdsdesigner.gui.shell.theme import colours, icon
from wdsdesigner.model.edits.patterns import USUAL_PATTERNS
from wdsdesigner.model.requirements import Layout


class _Command(NamedTuple):
    name: str
    text: str
    icon: str = ""
    keys: str = ""  # with spaces between alternatives
    tip: str = ""


class _Submenu(NamedTuple):
    name: str
    text: str
    entries: "Sequence[_Entry]" = ()  # none, if it is filled as it opens


_Entry = _Command | _Submenu | None  # None stands for a separator


TOOLS = (
    _Command("select", "&Select and move", "cursor-default-outline", "V", "Select (Shift adds) and move"),
    _Command("pan", "P&an", "hand-back-right-outline", "H", "Pan; also with the middle button or Space"),
    _Command("source", "Add s&ource", "square-rounded", "R"),
    _Command("junction", "Add &junction", "circle-outline", "J"),
    _Command("link", "Draw &link", "vector-polyline", "L"),
    _Command("split", "S&plit link", "content-cut", "X"),
)
WORKS_TOOLS = (
    _Command("tank", "Storage &tank", "storage-tank-outline", "T"),
    _Command("pump", "&Pump", "pump", "U"),
    _Command("prv", "Pressure-&reducing valve", "valve"),
    _Command("break_tank", "&Break-pressure tank", "cup-water"),
    _Command("check_valve", "&Check valve", "step-forward"),
)
_OFFERS = (
    _Command(
        "duplicate", "Offer parallel duplica&tes", tip="Add a candidate beside each selected existing pipe"
    ),
    _Command("reline", "Offer to re&line", tip="Let the search reline each selected existing pipe"),
    _Command("replace", "Offer to re&place", tip="Let the search replace each selected existing pipe"),
    _Command("raise", "Offer to &raise", tip="Let the search raise each selected source or tank"),
)
_PATTERNS = tuple(_Command(name, name.replace("-", " ")) for name in USUAL_PATTERNS)
ROLES = tuple(_Command(role, role.capitalize()) for role in ("candidate", "required", "existing", "excluded"))
THEMES = (_Command("system", "Like the &desktop"), _Command("light", "&Light"), _Command("dark", "Dar&k"))
_TABLE_EXPORTS = (
    _Command("export_tables", "&All, as a workbook…"),
    *(_Command(f"export_{key}", f"{kind.name.capitalize()}…") for key, kind in KINDS.items()),
)
_IMPORTS = (
    _Command("import_gis", "Import &GIS layers…", keys="Ctrl+I", tip="Streets, buildings and terrain"),
    None,
    _Command("junctions", "Import &junctions…", tip="Add or update junctions from CSV or a workbook"),
    _Command("links", "Import lin&ks…", tip="Add or update links from CSV or a workbook"),
    _Command("limits", "Import junction &limits…", tip="Read pressure limits from CSV or a workbook"),
    None,
    _Command("catalogue", "Import &catalogue…", tip="Read sizes and prices from CSV or a workbook"),
    *(_Command(key, f"Import {KINDS[key].name}…") for key in PRICE_KINDS),
)
_EXPORTS = (
    _Command("export", "Export &INP…", keys="Ctrl+E", tip="Write the selected design for EPANET"),
    _Command("export_case", "Export the load case on sho&w…", tip="Write this one steady state for EPANET"),
    _Command("export_gis", "Export &GIS layers…", tip="Write the selected design for GIS or CAD"),
    None,
    _Command("export_report", "Export &report…", keys="Ctrl+P", tip="Write a design report as PDF"),
    _Command(
        "export_drawings",
        "Export &drawings…",
        keys="Ctrl+Shift+P",
        tip="Write plans and long sections as PDF",
    ),
    _Command("export_workbook", "Export work&book…", tip="Write quantities, pipes and results as XLSX"),
    _Command("export_figures", "Export &figures…", tip="Write the map and the plots as PNG and SVG"),
    None,
    _Submenu("tables", "&Tables", _TABLE_EXPORTS),
)
_CHANGES = (
    _Command("set_nodes", "Set a value for the selected &junctions…"),
    _Command("set_links", "Set a value for the selected &links…"),
    None,
    _Command("reverse", "&Reverse", tip="Turn the selected pumps and valves round"),
    _Command("no_check_valve", "Remove &check valve"),
    None,
    _Command("leave_out", "Leave &out the selected customers", tip="They draw no water and need no pipe"),
    _Command("serve", "&Serve the selected customers again"),
)
_LAYOUTS = tuple(_Command(layout, f"&{layout.capitalize()}") for layout in Layout)
_COSTS = (
    _Command("price_tables", "Prices of &tanks, pumps and linings"),
    _Command(
        "place_valves",
        "Let the search place &valves…",
        tip="Give the price of a PRV or a break-pressure tank",
    ),
    _Command("whole_life", "&Whole-life cost…", tip="Count upkeep and pumping as well as construction"),
)
_WHAT_IFS = (
    _Command("larger", "What if: one size &larger", keys="+ ="),
    _Command("smaller", "What if: one size &smaller", keys="-"),
)
_PLACES = (
    _Command("to_map", "&Map", keys="Ctrl+M"),
    _Command("to_tabs", "&Tabs", keys="Ctrl+T"),
    _Command("to_front", "&Plot of the front"),
    _Command("to_design", "&Selected design"),
    _Command("to_cases", "&List of load cases on show"),
    _Command("to_slider", "T&ime slider"),
)
_CASES = (
    _Command("add_peak", "&Peak hour"),
    _Command("add_night", "&Night"),
    _Command("add_fire", "Load case of a &fire at each selected junction"),
    _Command("add_closure", "Load case with the selected links &closed"),
)
_BACKDROP = (
    _Command("backdrop", "&Choose image…"),
    _Command("scale", "&Scale by two points"),
    _Command("slide", "&Move"),
    _Command("no_backdrop", "&Remove"),
)

_MENUS: dict[str, Sequence[_Entry]] = {
    "&File": [
        _Command("new", "&New", "file-outline", "Ctrl+N", "Start an empty project"),
        _Command("open", "&Open…", "folder-open-outline", "Ctrl+O", "Open a project or an EPANET file"),
        _Submenu("recent", "Open &recent"),
        _Submenu("samples", "Open sa&mple"),
        None,
        _Command("save", "&Save", "content-save-outline", "Ctrl+S", "Save the project"),
        _Command("save_as", "Save &as…", keys="Ctrl+Shift+S"),
        None,
        _Submenu("imports", "&Import", _IMPORTS),
        _Submenu("exports", "&Export", _EXPORTS),
        _Command("title_block", "&Title block and drawings…", tip="Client, job, paper, scale and fittings"),
        None,
        _Command("quit", "&Quit", keys="Ctrl+Q"),
    ],
    "&Edit": [
        _Command("undo", "&Undo", "undo", "Ctrl+Z"),
        _Command("redo", "&Redo", "redo", "Ctrl+Shift+Z Ctrl+Y"),
        None,
        _Command("delete", "&Delete", "trash-can-outline", "Del", "Delete what is selected"),
        _Command("select_all", "Select &all", keys="Ctrl+A"),
        _Command("find", "&Find by ID…", "magnify", "Ctrl+F"),
        None,
        _Submenu("tab_tools", "In this &tab"),
    ],
    "&Network": [
        *TOOLS,
        _Submenu("works", "Add tan&k, pump or valve", WORKS_TOOLS),
        None,
        _Command("propose", "Propose &candidate links…", "graph-outline", "P"),
        _Command("candidates", "Choose candidates by I&D…", tip="Take the other links as existing pipes"),
        None,
        _Submenu("roles", "&Role of the selected links", ROLES),
        _Submenu("offers", "O&ffer for the selection", _OFFERS),
        _Submenu("changes", "C&hange the selection", _CHANGES),
        None,
        _Submenu("patterns", "Demand patter&n", _PATTERNS),
        _Submenu("backdrops", "&Backdrop", _BACKDROP),
    ],
    "&Design": [
        _Command("run", "&Run", "play", "F5", "Start a new search"),
        _Command("pause", "&Pause", "pause", "F6", "Pause or resume the search"),
        _Command("stop", "&Stop", "stop", "Shift+F5", "End the search and keep its front"),
        _Command("continue", "&Continue", "fast-forward", "Ctrl+F5", "Search on from where the run ended"),
        None,
        _Submenu("layouts", "&Layout", _LAYOUTS),
        _Submenu("durations", "Le&ngth of a run"),
        _Submenu("trade_offs", "Cost a&gainst"),
        _Command("advanced", "&Advanced…", "tune-variant", tip="Method, seed, evaluations and repeated runs"),
        None,
        _Submenu("cases", "Add loa&d case", _CASES),
        _Submenu("costs", "Pr&ices", _COSTS),
        None,
        _Submenu("what_ifs", "&What if", _WHAT_IFS),
        _Command("follow", "Back to the &best", keys="Ctrl+B", tip="Follow the cheapest feasible design"),
        _Command("keep", "&Keep", keys="Ctrl+K", tip="Keep the selected design in the project"),
        _Command(
            "add_section", "Add long secti&on", tip="Draw the selected path in section, in the drawings"
        ),
    ],
    "&View": [
        _Command("fit", "&Fit the map", "fit-to-page-outline", "F Ctrl+0"),
        _Command("zoom_in", "Zoom &in", "magnify-plus-outline", "Ctrl+= Ctrl++"),
        _Command("zoom_out", "Zoom &out", "magnify-minus-outline", "Ctrl+-"),
        None,
        _Submenu("colourings", "&Colour the map by"),
        _Command("critical_time", "C&ritical time", tip="Go to when the pressure is at its worst"),
        None,
        _Command(
            "enlarge_map",
            "Enlarge the &map",
            "map-outline",
            "Ctrl+Shift+M",
            "Enlarge the map, by folding the tabs away",
        ),
        _Command(
            "enlarge_tabs",
            "&Enlarge the tabs",
            "table-large",
            "Ctrl+Shift+T",
            "Enlarge the tabs, by putting the map away",
        ),
        _Submenu("places", "&Go to", _PLACES),
        _Submenu("tabs", "T&ab"),
        None,
        _Submenu("themes", "&Theme", THEMES),
    ],
    "&Help": [_Command("manual", "&Manual", keys="F1"), _Command("about", "&About WDS Designer")],
}


def _under(title: str, text: str) -> str:
    """Under Export, "Export report" need not say so again. Its button does."""
    rest = text.removeprefix(f"{title.replace('&', '')} ")
    return re.sub(r"\w", lambda letter: letter[0].upper(), rest, count=1)


class Actions(dict[str, QAction]):
    """The actions by name. Making them fills the window's menu bar."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__()
        self.menus: dict[str, QMenu] = {}
        self._icons: dict[str, str] = {}
        for title, entries in _MENUS.items():
            self._fill(window.menuBar().addMenu(title), entries, window)
        self["run"].setIconVisibleInMenu(False)  # it is coloured for the button
        self.restyle()

    def _fill(self, menu: QMenu, entries: Sequence[_Entry], window: QMainWindow) -> None:
        for entry in entries:
            if entry is None:
                menu.addSeparator()
            elif isinstance(entry, _Submenu):
                self.menus[entry.name] = menu.addMenu(entry.text)
                self._fill(self.menus[entry.name], entry.entries, window)
            else:
                menu.addAction(action := self._make(entry, window))
                action.setText(_under(menu.title(), entry.text))

    def _make(self, command: _Command, window: QMainWindow) -> QAction:
        action = self[command.name] = QAction(command.text, window)
        action.setShortcuts([QKeySequence(keys) for keys in command.keys.split()])
        action.setIconText(command.text.replace("&", ""))
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip((command.tip or action.iconText()) + (f" ({keys})" if keys else ""))
        if command.icon:
            self._icons[command.name] = command.icon
        return action

    def handle(self, handlers: Mapping[str, Callable[[], object]]) -> None:
        for name, handler in handlers.items():
            self[name].triggered.connect(lambda *_, handler=handler: handler())

    def enable(self, states: Mapping[str, object]) -> None:
        for name, state in states.items():
            self[name].setEnabled(bool(state))

    def restyle(self) -> None:
        for name, picture in self._icons.items():
            self[name].setIcon(icon(picture, colours().on_accent if name == "run" else None))
