import itertools
import math
import random

import networkx

from wdsdesigner.model.derived.drawing import places
from wdsdesigner.model.edits.network import add_junction, add_links
from wdsdesigner.model.edits.proposals import Rule, propose_links
from wdsdesigner.model.templates import empty_project


def scattered(count):
    dice, project = random.Random(1), empty_project()
    for _ in range(count):
        project = add_junction(project, (dice.uniform(0, 1000), dice.uniform(0, 1000)))
    return project


def test_proposals_agree_with_networkx():
    network = scattered(40).network
    at, complete = places(network), networkx.Graph()
    complete.add_weighted_edges_from(
        (a, b, math.dist(at[a], at[b])) for a, b in itertools.combinations(at, 2)
    )
    found = {
        rule: set(map(frozenset, propose_links(network, None, rule, 2, 200 if rule == Rule.WITHIN else None)))
        for rule in Rule
    }
    assert found[Rule.WITHIN] == {
        frozenset((a, b)) for a, b, length in complete.edges(data="weight") if length <= 200
    }
    assert found[Rule.NEAREST] == {
        frozenset((a, b)) for a in at for b in sorted(complete[a], key=lambda b: complete[a][b]["weight"])[:2]
    }
    assert found[Rule.DELAUNAY] >= set(map(frozenset, networkx.minimum_spanning_edges(complete, data=False)))
    assert networkx.is_planar(networkx.Graph(map(tuple, found[Rule.DELAUNAY])))


def test_proposals_cope_with_a_line_and_skip_what_is_joined():
    project = empty_project()
    for y in (0, 300, 100, 200):
        project = add_junction(project, (0.0, y))
    project = add_links(project, [("J3", "J1")])
    assert propose_links(project.network, None, Rule.DELAUNAY, 0, None) == [("J2", "J4"), ("J3", "J4")]
    assert propose_links(project.network, {"J1", "J2"}, Rule.DELAUNAY, 0, None) == [("J1", "J2")]
