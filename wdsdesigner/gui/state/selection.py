"""The nodes and links that the user has picked, shared by the map and the tables."""

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

from wdsdesigner.gui.state.document import Document
from wdsdesigner.model.network import nodes_of


class Selection(QObject):
    changed = Signal(object)  # with whoever made the change, so that it need not follow itself

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.nodes: frozenset[str] = frozenset()
        self.links: frozenset[str] = frozenset()
        document.opened.connect(self.set)
        document.changed.connect(self._drop_the_deleted)

    def __bool__(self) -> bool:
        return bool(self.nodes or self.links)

    def set(self, nodes: Iterable[str] = (), links: Iterable[str] = (), by: object = None) -> None:
        picked = frozenset(nodes), frozenset(links)
        if picked != (self.nodes, self.links):
            self.nodes, self.links = picked
            self.changed.emit(by)

    def _drop_the_deleted(self) -> None:
        if self:
            network = self._document.project.network
            self.set(
                self.nodes & {n.id for n in nodes_of(network)}, self.links & {k.id for k in network.links}
            )
