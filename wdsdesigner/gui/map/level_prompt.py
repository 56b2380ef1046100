"""Asks on the map for a level that is lacking, and says where a new one came from.

It takes no focus, so drawing goes on. A number typed on the map goes into that level's cell.
"""

import math

from PySide6.QtCore import QObject

from wdsdesigner.gui.map.callout import Callout
from wdsdesigner.gui.map.view import MapView
from wdsdesigner.gui.shell.tabs import Tabs
from wdsdesigner.model.edits.levels import (
    A_SMALL_MOVE,
    Terrain,
    device_outlets,
    elevations_around,
    is_flat,
)
from wdsdesigner.model.network import Junction, Network, Source, lacks_elevation, lacks_head, nodes_of


def _lacks_level(node: Junction | Source) -> bool:
    return lacks_elevation(node) if isinstance(node, Junction) else lacks_head(node)


def _provenance(node: Junction | Source, old: Junction | Source | None, before: Network) -> str:
    """Of the level of a node that was just drawn or dragged; empty if there is nothing to say."""
    if not node.position:
        return ""
    if isinstance(old, type(node)):
        moved = math.dist(old.position or node.position, node.position) * before.map_scale
        if isinstance(node, Source) or moved <= A_SMALL_MOVE or is_flat(before):
            return ""
    elif is_flat(before):
        return "to start with"
    if isinstance(node, Junction) and Terrain(before).level_at(node.position) == node.elevation:
        return "from the ground known here"
    return "as before the move" if old else "on an even slope along the link"


class LevelPrompt(QObject):
    def __init__(self, view: MapView, tabs: Tabs) -> None:
        super().__init__(view)
        self._view, self._tabs = view, tabs
        self._before: Network | None = None  # the last gesture, until any other edit
        view.document.changed.connect(lambda: self._follow(None))
        view.drawn.connect(self._follow)
        view.selection.changed.connect(self._refresh)
        view.number_begun.connect(self._begin_typing)

    def _follow(self, before: Network | None) -> None:
        self._before = before
        self._refresh()

    def _refresh(self) -> None:
        self._view.callout = self._callout()
        self._view.update()

    def _nodes_in_hand(self) -> list[Junction | Source]:
        """Those selected, or the ends of the one link. A tank's floor is suggested in its own table."""
        network, selection = self._view.document.project.network, self._view.selection
        ids = set(selection.nodes)
        if len(selection.links) == 1:
            ids.update(end for k in network.links if k.id in selection.links for end in (k.start, k.end))
        if not ids:
            return []
        outlets = device_outlets(network)
        sources = [source for source in network.sources if source.id in ids and not source.tank]
        junctions = [
            j for j in network.junctions if j.id in ids and (j.id not in outlets or lacks_elevation(j))
        ]
        return [*sources, *junctions]

    def _callout(self) -> Callout | None:
        nodes = self._nodes_in_hand()
        if lacking := next(filter(_lacks_level, nodes), None):
            return Callout(lacking.id, self._question(lacking), is_question=True)
        if self._before is None or not 0 < len(nodes) <= 2:
            return None
        was = {node.id: node for node in nodes_of(self._before)}
        for node in nodes:
            if provenance := _provenance(node, was.get(node.id), self._before):
                title, level = (
                    ("Elevation", node.elevation) if isinstance(node, Junction) else ("Head", node.head)
                )
                text = f"{title} {self._shown(level)}, {provenance}.\nType a number to change it."
                return Callout(node.id, text, is_question=False)
        return None

    def _question(self, node: Junction | Source) -> str:
        question = f"Type the {'elevation' if isinstance(node, Junction) else 'head'} of {node.id}."
        if isinstance(node, Source) and node.ground is not None:
            return f"{question}\nIts ground is at {self._shown(node.ground)}."
        network = self._view.document.project.network
        if not (around := elevations_around(network, node.position) if node.position else []):
            return question
        span = " to ".join(dict.fromkeys(self._shown(level) for level in (min(around), max(around))))
        return f"{question}\nJunctions nearby: {span}."

    def _shown(self, level: float) -> str:
        return self._view.map_style.measures.length.show(level, 1).replace(".0 ", " ")

    def _begin_typing(self, text: str) -> None:
        network, callout = self._view.document.project.network, self._view.callout
        for page, title, nodes in (
            (self._tabs.junctions, "Elevation", network.junctions),
            (self._tabs.sources, "Head", network.sources),
        ):
            if callout and callout.node in (ids := [node.id for node in nodes]):
                self._tabs.setCurrentWidget(page)
                page.filter.clear()
                page.table.begin_typing(ids.index(callout.node), title, text, return_to=self._view)
