"""The commands that act on the map and on what is selected in it, and the map's context menu."""

from collections.abc import Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial

from PySide6.QtCore import QObject, QPoint, QRectF, Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QInputDialog, QMenu

from wdsdesigner.gui.map.backdrop import read_backdrop
from wdsdesigner.gui.map.level_prompt import LevelPrompt
from wdsdesigner.gui.map.tools.add_device import BreakTankTool, CheckValveTool, PrvTool, PumpTool, TankTool
from wdsdesigner.gui.map.tools.add_node import JunctionTool, SourceTool, SplitTool
from wdsdesigner.gui.map.tools.draw_link import LinkTool
from wdsdesigner.gui.map.tools.place_backdrop import ScaleTool, SlideTool
from wdsdesigner.gui.map.tools.select import SelectTool
from wdsdesigner.gui.map.tools.tool import PanTool, Pointer, Tool
from wdsdesigner.gui.map.works_commands import WorksCommands
from wdsdesigner.gui.messages import ask, reporting
from wdsdesigner.gui.shell.actions import ROLES, TOOLS, WORKS_TOOLS, Actions
from wdsdesigner.gui.shell.file_commands import FileCommands
from wdsdesigner.gui.shell.workspace import Workspace
from wdsdesigner.gui.state.customers import customer_arrays
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.tables.page import TablePage
from wdsdesigner.gui.tables.view import SheetView
from wdsdesigner.model.catalogue import PipeSize
from wdsdesigner.model.derived.old_pipes import is_open_to_design, lining_for
from wdsdesigner.model.derived.size_names import size_names
from wdsdesigner.model.edits.customers import delete_customers, leave_out
from wdsdesigner.model.edits.designs import step_sizes, try_sizes
from wdsdesigner.model.edits.devices import delete_leaving_pipes
from wdsdesigner.model.edits.network import (
    add_junction,
    add_source,
    change_links,
    offer_duplicates,
    split_link,
)
from wdsdesigner.model.edits.project import choose_candidates, set_backdrop
from wdsdesigner.model.network import Link, LinkRole, is_designed
from wdsdesigner.model.prices import Lining
from wdsdesigner.model.templates import usual_values

_TOOLS: dict[str, type[Tool]] = {
    "select": SelectTool,
    "pan": PanTool,
    "source": SourceTool,
    "junction": JunctionTool,
    "link": LinkTool,
    "split": SplitTool,
    "tank": TankTool,
    "pump": PumpTool,
    "prv": PrvTool,
    "break_tank": BreakTankTool,
    "check_valve": CheckValveTool,
    "scale": ScaleTool,
    "slide": SlideTool,
}
_FOR_THE_SELECTION = (
    "reverse",
    "no_check_valve",
    "duplicate",
    "reline",
    "replace",
    "raise",
    "set_nodes",
    "set_links",
    "add_fire",
    "add_closure",
    "add_section",
    "leave_out",
    "serve",
    "delete",
)
_MOST_SIZES_IN_A_MENU = 16
_IMAGES = "Images (*.png *.jpg *.jpeg *.bmp *.gif)"


class MapCommands(QObject):
    def __init__(self, results: Results, workspace: Workspace, actions: Actions, files: FileCommands) -> None:
        super().__init__(workspace)
        self._results, self._document, self._actions, self._files = results, results.document, actions, files
        self._map, self._tabs, self._selection = workspace.map, workspace.tabs, workspace.selection
        WorksCommands(self._document, workspace, actions)
        LevelPrompt(self._map, self._tabs)
        for table in self._tabs.findChildren(SheetView):
            table.escaped.connect(self._map.setFocus)
        tools = QActionGroup(self)
        for name in _TOOLS:
            actions[name].setCheckable(True)
            tools.addAction(actions[name])
        actions.handle({name: partial(self.use, name) for name in _TOOLS})
        actions.handle({role.name: partial(self._set_role, LinkRole(role.name)) for role in ROLES})
        actions.handle(
            {
                "delete": self._delete,
                "select_all": lambda: self._selection.set(
                    self._map.drawing.node_ids, self._map.drawing.link_index, self._map.drawing.customers.ids
                ),
                "find": self._find,
                "propose": self._propose,
                "duplicate": self._duplicate,
                "set_nodes": lambda: self._set_values(self._tabs.junctions, self._selection.nodes),
                "set_links": lambda: self._set_values(self._tabs.links, self._selection.links),
                "leave_out": lambda: self._leave_out("Leave out customers", True),
                "serve": lambda: self._leave_out("Serve customers", False),
                "candidates": self._choose_candidates,
                "backdrop": self._choose_backdrop,
                "no_backdrop": self._remove_backdrop,
                "larger": lambda: self._step(1),
                "smaller": lambda: self._step(-1),
                "fit": self._map.fit,
                "zoom_in": lambda: self._map.zoom(1.4),
                "zoom_out": lambda: self._map.zoom(1 / 1.4),
            }
        )
        self._map.tool_finished.connect(actions["select"].trigger)
        self._map.menu_asked.connect(self._show_menu)
        self._document.opened.connect(lambda: self.use("select"))
        for signal in (self._document.changed, self._selection.changed, results.findings_changed):
            signal.connect(self._enable)
        self._enable()

    def use(self, name: str) -> None:
        self._actions[name].setChecked(True)
        self._map.use(_TOOLS[name](self._map))
        self._map.setFocus(Qt.FocusReason.OtherFocusReason)

    def _enable(self) -> None:
        project, selection, is_open = self._document.project, self._selection, self._document.is_open
        network = project.network
        may_try = selection.links and not self._results.findings.faults
        always = (
            *(tool.name for tool in (*TOOLS, *WORKS_TOOLS)),
            "select_all",
            "find",
            "backdrop",
            "fit",
            "zoom_in",
            "zoom_out",
        )
        self._actions.enable(dict.fromkeys(always, is_open))
        self._actions.enable(dict.fromkeys(("scale", "slide", "no_backdrop"), project.backdrop))
        self._actions.enable(dict.fromkeys((*(role.name for role in ROLES), "set_links"), selection.links))
        customers = customer_arrays(network)
        left_out = customers.left_out[customers.rows(selection.customers)]
        for name, applies in (("leave_out", ~left_out), ("serve", left_out)):
            self._actions[name].setVisible(bool(network.customers))
            self._actions[name].setEnabled(bool(applies.any()))
        self._actions.enable(
            {
                "delete": selection,
                "add_section": selection,
                "duplicate": selection.links
                and any(
                    k.id in selection.links and k.role == LinkRole.EXISTING and not k.device
                    for k in network.links
                ),
                "propose": len(network.junctions) + len(network.sources) > 1,
                "set_nodes": selection.nodes - {source.id for source in network.sources},
                "candidates": network.links,
                "larger": may_try,
                "smaller": may_try,
            }
        )

    def _delete(self) -> None:
        nodes, links, customers = self._selection.parts
        self._document.apply(
            "Delete", lambda project: delete_customers(delete_leaving_pipes(project, nodes, links), customers)
        )

    def _leave_out(self, title: str, left_out: bool) -> None:
        self._document.apply(title, leave_out, self._selection.customers, left_out)

    def _find(self) -> None:
        kinds = "node, link or customer" if self._document.project.network.customers else "node or link"
        text, accepted = QInputDialog.getText(
            self._map, "Find by ID", f"ID of a {kinds}; * stands for any text:"
        )
        if not accepted:
            return
        wanted, drawing = text.strip(), self._map.drawing
        for matches in (wanted.__eq__, lambda name: fnmatchcase(name.lower(), wanted.lower())):
            found = [
                list(filter(matches, ids))
                for ids in (drawing.node_ids, drawing.link_index, drawing.customers.ids)
            ]
            if any(found):
                self._selection.set(*found, by=self._map)
                self._map.reveal_selection(closely=True)
                return
        ask(self._map, f'No {kinds} has the ID "{wanted}".')

    def _propose(self) -> None:
        from wdsdesigner.gui.map.propose_dialog import ProposeDialog  # scipy is slow to import

        dialog = ProposeDialog(self._map)
        dialog.exec()
        dialog.deleteLater()

    def _duplicate(self) -> None:
        with reporting(self._map, "No duplicate was added."):
            self._document.apply("Offer duplicates", offer_duplicates, self._selection.links)

    def _set_values(self, page: TablePage, ids: frozenset[str]) -> None:
        self._tabs.setCurrentWidget(page)
        page.set_for_selection([i for i, row in enumerate(page.table.source.sheet.rows) if row.id in ids])

    def _set_role(self, role: LinkRole) -> None:
        """A link that becomes existing needs a diameter: its own, or that of the selected design."""
        project, ids, built = self._document.project, self._selection.links, self._results.design().diameters
        unsized = [
            k for k in project.network.links if k.id in ids and not (k.diameter or k.device or k.id in built)
        ]
        diameter, unit = None, self._map.map_style.measures.diameter
        if role == LinkRole.EXISTING and unsized:
            prompt = f"Internal diameter of the existing pipe ({unit.symbol}):"
            typed, accepted = QInputDialog.getDouble(
                self._map,
                "Existing pipe",
                prompt,
                unit.from_si(2 * usual_values(project.units).size_step),
                0.1,
                1e5,
                1,
            )
            if not accepted:
                return
            diameter = unit.to_si(typed)

        def changed(link: Link) -> Link:
            if link.device and role in (LinkRole.CANDIDATE, LinkRole.REQUIRED):
                return link
            if role != LinkRole.EXISTING or link.diameter or link.device:
                return replace(link, role=role)
            return replace(link, role=role, diameter=built.get(link.id, diameter))

        self._document.apply(f"Make {role}", change_links, ids, changed)

    def _choose_candidates(self) -> None:
        prompt = (
            "IDs of the links to design, with commas between, and * and ? as wildcards. Others are existing."
        )
        pattern, accepted = QInputDialog.getText(self._map, "Choose candidates by ID", prompt, text="*")
        if accepted:
            with reporting(self._map, "No link was changed."):
                self._document.apply("Choose candidates", choose_candidates, pattern.strip())

    def _choose_backdrop(self) -> None:
        if path := self._files.ask_to_read("Choose a backdrop", _IMAGES):
            with reporting(self._map, "The image could not be used."):
                backdrop = read_backdrop(path, self._map.viewport, QRectF(self._map.rect()))
                self._document.apply("Add backdrop", set_backdrop, backdrop)
                self.use("scale")

    def _remove_backdrop(self) -> None:
        self._document.apply("Remove backdrop", set_backdrop, None)
        self.use("select")

    def _step(self, steps: int) -> None:
        self._document.apply("What if", step_sizes, self._results.design(), self._selection.links, steps)

    def _try_sizes(self, sizes: Mapping[str, PipeSize | Lining | None]) -> None:
        with reporting(self._map, "The design was not changed."):
            self._document.apply("What if", try_sizes, self._results.design(), sizes)

    def _add_treatments(self, menu: QMenu, links: list[Link]) -> None:
        for title, is_new in (("Not built", True), ("Kept as it is", False)):
            if ids := [link.id for link in links if is_designed(link) == is_new]:
                menu.addAction(title, partial(self._try_sizes, dict.fromkeys(ids)))
        if linings := {k.id: lining for k in links if (lining := lining_for(self._document.project, k))}:
            menu.addAction("Relined", partial(self._try_sizes, linings))
        if ids := [link.id for link in links if is_designed(link) or link.may_replace]:
            self._add_sizes(menu, ids)

    def _add_sizes(self, menu: QMenu, links: list[str]) -> None:
        """A long catalogue has a menu for each material and class."""
        names = size_names(self._document.project)
        titles = {size: f"{size.material} {size.pressure_class}".strip().replace("&", "&&") for size in names}
        lines = dict.fromkeys(titles.values())
        is_long = len(names) > _MOST_SIZES_IN_A_MENU and len(lines) > 1
        menus = {title: menu.addMenu(title) if is_long and title else menu for title in lines}
        for size, name in names.items():
            menus[titles[size]].addAction(
                name.replace("&", "&&"), partial(self._try_sizes, dict.fromkeys(links, size))
            )

    def _show_menu(self, at: Pointer, place: QPoint) -> None:
        selection, actions, project = self._selection, self._actions, self._document.project
        if not all(map(frozenset.issubset, at.hits(), selection.parts)):
            selection.set(*at.hits(), by=self._map)
        menu, add = QMenu(self._map), self._map.tool.add_node
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        designed = [
            k for k in project.network.links if k.id in selection.links and is_open_to_design(project, k)
        ]
        if designed and actions["larger"].isEnabled():
            sizes = menu.addMenu("What if")
            sizes.addActions([actions["larger"], actions["smaller"]])
            self._add_treatments(sizes, designed)
        if selection.links:
            # Not addMenu, by which PySide takes the shared submenu for this menu's own, to die with it.
            menu.addAction(actions.menus["roles"].menuAction())
        menu.addActions([actions[name] for name in _FOR_THE_SELECTION if actions[name].isEnabled()])
        menu.addSeparator()
        if at.link and not at.device:
            menu.addAction("Split link here", lambda: add("Split link", split_link, at.link, at.point))
        elif not (at.node or at.device):
            menu.addAction("Add junction here", lambda: add("Add junction", add_junction, at.point))
            menu.addAction("Add source here", lambda: add("Add source", add_source, at.point))
        menu.addActions([actions["propose"], actions["fit"]])
        menu.popup(place)
