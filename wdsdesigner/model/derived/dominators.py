"""Immediate dominators, by the simple method of Lengauer and Tarjan (1979).

That of networkx is quadratic on the long paths through a street grid, and takes seconds for a town.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)

_NONE = -1


def _depth_first(onward: Mapping[Node, Sequence[Node]], root: Node) -> tuple[dict[Node, int], list[int]]:
    """The number of each node that is reached, and by number its parent."""
    numbers, parents, waiting = dict[Node, int](), list[int](), [(root, _NONE)]
    while waiting:
        node, parent = waiting.pop()
        if node not in numbers:
            numbers[node] = len(parents)
            waiting += [(other, len(parents)) for other in onward.get(node, ())]
            parents.append(parent)
    return numbers, parents


class _Forest:
    """The nodes that are done, each hung from its parent."""

    def __init__(self, semidominators: list[int]) -> None:
        self.above = [_NONE] * len(semidominators)
        self._semi, self._least = semidominators, list(range(len(semidominators)))

    def least(self, node: int) -> int:
        """That with the least semidominator on the way to its tree's root, which way is then cut short."""
        above, least, way, here = self.above, self._least, [], node
        while above[here] != _NONE and above[above[here]] != _NONE:
            way.append(here)
            here = above[here]
        for here in reversed(way):
            if self._semi[least[above[here]]] < self._semi[least[here]]:
                least[here] = least[above[here]]
            above[here] = above[above[here]]
        return least[node]


def immediate_dominators(onward: Mapping[Node, Sequence[Node]], root: Node) -> dict[Node, Node]:
    """For each node that the root reaches, the nearest other that every way to it passes."""
    numbers, parents = _depth_first(onward, root)
    nodes, count = list(numbers), len(parents)
    predecessors, semidominated = ([list[int]() for _ in nodes] for _ in range(2))
    for node, number in numbers.items():
        for other in onward.get(node, ()):
            predecessors[numbers[other]].append(number)
    semi, dominators = list(range(count)), [0] * count
    forest = _Forest(semi)
    for number in range(count - 1, 0, -1):
        semi[number] = min(semi[forest.least(other)] for other in predecessors[number])
        semidominated[semi[number]].append(number)
        parent = forest.above[number] = parents[number]
        while semidominated[parent]:
            below = semidominated[parent].pop()
            least = forest.least(below)
            dominators[below] = least if semi[least] < semi[below] else parent
    for number in range(1, count):
        if dominators[number] != semi[number]:
            dominators[number] = dominators[dominators[number]]
    return {nodes[number]: nodes[dominators[number]] for number in range(1, count)}
