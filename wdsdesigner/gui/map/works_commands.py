"""The commands for what is selected that concern tanks, pumps, valves, old pipes and patterns."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject

from wdsdesigner.formats.inp.filed_devices import FiledDevices
from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.shell.workspace import Workspace
from wdsdesigner.gui.state.document import Document
from wdsdesigner.model.derived.old_pipes import can_be_renewed
from wdsdesigner.model.edits.devices import remove_check_valves, reverse
from wdsdesigner.model.edits.offers import offer_relining, offer_replacing, offer_rise
from wdsdesigner.model.edits.patterns import USUAL_PATTERNS, give_usual_pattern
from wdsdesigner.model.project import Project


class WorksCommands(QObject):
    def __init__(self, document: Document, workspace: Workspace, actions: Actions) -> None:
        super().__init__(workspace)
        self._document, self._actions = document, actions
        self._map, self._tabs, self._selection = workspace.map, workspace.tabs, workspace.selection
        actions.handle({name: partial(self._give_pattern, name) for name in USUAL_PATTERNS})
        actions.handle(
            {
                "reverse": partial(self._change_links, "Reverse", reverse),
                "no_check_valve": partial(self._change_links, "Remove check valve", remove_check_valves),
                "reline": partial(self._offer_renewal, "Offer relining", offer_relining),
                "replace": partial(self._offer_renewal, "Offer replacement", offer_replacing),
                "raise": self._offer_rise,
            }
        )
        for signal in (document.changed, self._selection.changed):
            signal.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        network, selection = self._document.project.network, self._selection
        links = [link for link in network.links if link.id in selection.links] if selection.links else []
        has_old_pipes = any(map(can_be_renewed, links))
        self._actions.enable(dict.fromkeys(USUAL_PATTERNS, self._document.is_open))
        self._actions.enable(
            {
                "reverse": any(link.device or link.check_valve for link in links),
                "no_check_valve": any(link.check_valve for link in links),
                "reline": has_old_pipes,
                "replace": has_old_pipes,
                "raise": any(source.id in selection.nodes for source in network.sources),
            }
        )

    def _change_links(self, title: str, edit: Callable[..., Project]) -> None:
        self._document.apply(title, edit, self._selection.links)

    def _offer_renewal(self, title: str, edit: Callable[..., Project]) -> None:
        links = self._document.project.network.links
        self._document.apply(
            title, edit, {k.id for k in links if k.id in self._selection.links and can_be_renewed(k)}
        )
        self._tabs.setCurrentWidget(self._tabs.links)

    def _offer_rise(self) -> None:
        nodes = self._selection.nodes
        self._document.apply("Offer to raise", offer_rise, nodes)
        are_tanks = all(
            source.tank for source in self._document.project.network.sources if source.id in nodes
        )
        self._tabs.setCurrentWidget(self._tabs.tanks if are_tanks else self._tabs.sources)

    def _give_pattern(self, usual: str) -> None:
        """One junction is nearly always selected, after it was drawn or typed in, so that is no choice."""
        network = self._document.project.network
        ids = self._selection.nodes.intersection(junction.id for junction in network.junctions)
        start_clock = FiledDevices(network).start_clock
        self._document.apply(
            "Give a pattern", give_usual_pattern, usual, ids if len(ids) > 1 else (), start_clock
        )
        self._tabs.setCurrentWidget(self._tabs.patterns)
