"""Groups, sizes that never grow, and the price of a change of size. None of them is linear in the shares."""

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.derived.schemes import can_be_cut
from wdsdesigner.search.splitting.blends import Blends


class SizeRules:
    """Of a layout whose flows have been surveyed. The design that it began with always stays open."""

    def __init__(self, blends: Blends) -> None:
        self._blends, links = blends, blends.solver.graph.links
        self._widths, self._junctions = blends.loads.widths.astype(int), blends.solver.graph.junctions
        is_forward = blends.peak_flows >= 0
        self.upper = np.where(is_forward, links["start"], links["end"]).astype(int)
        self.lower = np.where(is_forward, links["end"], links["start"]).astype(int)
        # A group has one size throughout.
        self.are_held = np.array(
            [bool(k.group) or not can_be_cut(k) for k in blends.solver.project.network.links]
        )
        self._pairs = self._feeds() if blends.loads.sizes_never_grow else []
        if blends.loads.sizes_never_grow:  # which way is outwards, only a flow tells
            self.are_held |= blends.peak_flows == 0

    def _feeds(self) -> list[tuple[int, int]]:
        """Each new pipe, after the widest link that flows into it, if that is a new pipe too."""
        blends = self._blends
        by_width = np.argsort(self._widths[blends.start], kind="stable").tolist()
        feed_of = {self.lower[k]: k for k in by_width if blends.start[k] and self.lower[k] < self._junctions}
        pairs = ((feed_of.get(self.upper[link]), link) for link in np.flatnonzero(blends.is_new).tolist())
        return [(feed, link) for feed, link in pairs if feed is not None and blends.is_new[feed]]

    def _at_the_ends(self, shares: Array) -> tuple[Array, Array]:
        """By link, its width upstream and downstream."""
        widths = np.broadcast_to(self._widths, shares.shape)
        return widths.max(axis=1, where=shares > 0, initial=0), widths.min(
            axis=1, where=shares > 0, initial=widths.max()
        )

    def restrict(self, shares: Array, is_open: Array) -> bool:
        """Where a size grows, part the options of the two pipes at one width. Returns whether any were."""
        (widest, narrowest), at_first = self._at_the_ends(shares), self._widths[self._blends.start]
        before = is_open.copy()
        for feed, link in self._pairs:
            if widest[link] > narrowest[feed]:
                between = (widest[link] + narrowest[feed] + 1) // 2
                parting = min(max(between, at_first[link]), at_first[feed])
                is_open[feed] &= self._widths >= parting
                is_open[link] &= self._widths <= max(parting, at_first[link])
        return bool((before != is_open).any())

    def of_neighbours(self) -> Array:
        """[link, option]: the widths that it or a pipe at one of its ends has. These add no reducer."""
        blends = self._blends
        at_nodes, new = np.zeros((blends.loads.nodes.shape[1], len(self._widths)), bool), blends.is_new
        for nodes in (self.upper, self.lower):
            np.logical_or.at(at_nodes, nodes[new], self._widths[blends.start[new], None] == self._widths)
        return np.asarray(at_nodes[self.upper] | at_nodes[self.lower])

    def not_worth_a_change(self, shares: Array) -> tuple[Array, Array]:
        """The links whose narrower part saves less than its reducers cost, each with its wider option."""
        blends, price = self._blends, self._blends.loads.size_change_price
        (widest, narrowest), costs = self._at_the_ends(shares), blends.loads.pipes["cost"]
        links, options = [], []
        for link in np.flatnonzero(widest > narrowest).tolist() if price else ():
            node, wide = self.lower[link], int((self._widths * (shares[link] > 0)).argmax())
            is_other = blends.is_new & (np.arange(len(shares)) != link) & (node < self._junctions)
            others = [*widest[is_other & (self.upper == node)], *narrowest[is_other & (self.lower == node)]]
            more = 1 + _changes([*others, narrowest[link]]) - _changes([*others, widest[link]])
            if costs[link, wide] - costs[link] @ shares[link] < more * price:
                links.append(link)
                options.append(wide)
                narrowest[link] = widest[link]
        return np.array(links, int), np.array(options, int)


def _changes(widths: list[int]) -> int:
    return len(widths) - widths.count(max(widths))
