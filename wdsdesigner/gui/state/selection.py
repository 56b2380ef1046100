"""The nodes, links and customers that the user has picked, shared by the map and the tables."""

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

from wdsdesigner.gui.state.customers import customer_arrays
from wdsdesigner.gui.state.document import Document
from wdsdesigner.model.network import nodes_of


class Selection(QObject):
    changed = Signal(object)  # with whoever made the change, so that it need not follow itself

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.nodes: frozenset[str] = frozenset()
        self.links: frozenset[str] = frozenset()
        self.customers: frozenset[str] = frozenset()
        document.opened.connect(self.set)
        document.changed.connect(self._drop_the_deleted)

    @property
    def parts(self) -> tuple[frozenset[str], frozenset[str], frozenset[str]]:
        return self.nodes, self.links, self.customers

    def __bool__(self) -> bool:
        return any(self.parts)

    def set(
        self,
        nodes: Iterable[str] = (),
        links: Iterable[str] = (),
        customers: Iterable[str] = (),
        *,
        by: object = None,
    ) -> None:
        picked = frozenset(nodes), frozenset(links), frozenset(customers)
        if picked != self.parts:
            self.nodes, self.links, self.customers = picked
            self.changed.emit(by)

    def set_place(self, name: str, by: object) -> None:
        """A node or a customer, as the critical one may be."""
        if name in customer_arrays(self._document.project.network).index:
            self.set(customers=[name], by=by)
        else:
            self.set([name], by=by)

    def _drop_the_deleted(self) -> None:
        if self:
            network = self._document.project.network
            self.set(
                self.nodes & {n.id for n in nodes_of(network)},
                self.links & {k.id for k in network.links},
                self.customers & customer_arrays(network).index.keys(),
            )
