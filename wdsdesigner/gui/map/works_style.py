"""What the map marks of a design's works, by the IDs of its scheme."""

from collections.abc import Iterable
from itertools import pairwise

from wdsdesigner.model.derived.origins import link_origins, node_origins
from wdsdesigner.model.derived.priced_works import WorkKind, is_at_a_node, priced_works
from wdsdesigner.model.derived.schemes import parts_of, unbuilt_sites
from wdsdesigner.model.design import NO_WORKS, Design
from wdsdesigner.model.project import Project, as_offered, works_of
from wdsdesigner.model.units import Measures
from wdsdesigner.reports import works


class WorksStyle:
    def __init__(self, scheme: Project, design: Design) -> None:
        self._scheme, self._renewals = scheme, works.renewals(scheme, design)
        self.chosen = chosen = works_of(scheme)
        self.added_nodes = node_origins(scheme).keys()
        self.placed_valves = works.placed_valves(scheme)
        self.unbuilt_sites = set() if chosen == NO_WORKS else unbuilt_sites(as_offered(scheme), chosen)
        links = {link.id: link for link in scheme.network.links} if chosen != NO_WORKS else {}
        self.size_changes = [
            links[before.link].end
            for parts in works.split_links(scheme, design).values()
            for before, after in pairwise(parts)
            if before.size != after.size and links[before.link].end == links[after.link].start  # no valve
        ]
        self.dead_ends = [  # each with whether it is at the link's start
            (link.id, chosen.dead_ends[link.id] == link.start)
            for link in (as_offered(scheme).network.links if chosen.dead_ends else ())
            if link.id in chosen.dead_ends
        ]
        self.node_labels, self.link_labels = dict[str, str](), dict[str, str]()
        self._label()

    def _label(self) -> None:
        scheme, measures = self._scheme, Measures(self._scheme.units)
        for work in priced_works(scheme):
            detail = works.work_detail(scheme, work)
            if work.amount is not None and work.kind == WorkKind.RISE:
                detail = f"+{measures.length.show(work.amount, 1)}"
            elif work.amount is not None and work.kind == WorkKind.PRV:
                detail = measures.pressure.show(work.amount, 1)
            labels = self.node_labels if is_at_a_node(work) else self.link_labels
            if work.kind != WorkKind.CHECK_VALVE:
                labels[work.place] = ", ".join(filter(None, [labels.get(work.place, work.place), detail]))

    def renewed(self, how: works.Renewal) -> list[str]:
        return [link for link, renewal in self._renewals.items() if renewal == how]

    def origin(self, link: str) -> str:
        return link_origins(self._scheme).get(link, link)

    def end_part(self, drawn: str, at_start: bool) -> str:
        return parts_of(self._scheme, drawn)[0 if at_start else -1]

    def parts_of(self, drawn: Iterable[str]) -> list[str]:
        """These links, with their later parts and their valves."""
        chosen = set(drawn)
        return [*chosen, *(part for part, link in link_origins(self._scheme).items() if link in chosen)]
