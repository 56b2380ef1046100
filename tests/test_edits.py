import contextlib
import itertools
import math
import random
from dataclasses import replace
from pathlib import Path

import networkx
import pytest
from builders import changed, design, town
from hypothesis import given, settings
from hypothesis import strategies as st

import wdsdesigner as wds
from wdsdesigner.gui.document import Document
from wdsdesigner.gui.tables.case_sheet import case_sheet
from wdsdesigner.gui.tables.catalogue_sheet import catalogue_sheet
from wdsdesigner.gui.tables.context import Context
from wdsdesigner.gui.tables.link_sheet import link_sheet
from wdsdesigner.gui.tables.node_sheets import junction_sheet, source_sheet
from wdsdesigner.gui.tables.sheet import Cell
from wdsdesigner.model import design_edits, edits, network_edits
from wdsdesigner.model.checks import project_faults
from wdsdesigner.model.drawing import places
from wdsdesigner.model.loading import demand_in
from wdsdesigner.model.network import nodes_of
from wdsdesigner.model.network_edits import Spot
from wdsdesigner.model.placing import with_every_place
from wdsdesigner.model.proposals import Rule, propose_links
from wdsdesigner.model.sizing import allowed_sizes, as_it_stands, size_places
from wdsdesigner.model.templates import TEMPLATES, empty_project, template_catalogue

RICH = wds.load(Path(__file__).parent / "files" / "format-1.wdsd")


def random_edit(dice, project):
    """An edit and its arguments."""
    nodes, links = [n.id for n in nodes_of(project.network)], [k.id for k in project.network.links]
    point, context = (dice.uniform(0, 5000), dice.uniform(-900, 900)), Context(project, None, None)
    sheet = dice.choice(
        [
            junction_sheet(context),
            source_sheet(context),
            catalogue_sheet(context),
            case_sheet(context),
            link_sheet(context, wds.Design),
        ]
    )
    text = dice.choice(["", "1", "2,5", "6", "130", "-4", "x", "A", "Required", "Excluded", "Drawn"])
    cell = Cell(dice.randint(0, len(sheet.rows)), dice.randrange(len(sheet.columns)), text)
    choices = [
        *[(sheet.filled, [cell])] * 6,
        (network_edits.add_junction, point),
        (network_edits.add_source, point),
        (network_edits.rescale, (0, 0), point, 900.0, True),
        (design_edits.keep_design, project.what_if or wds.Design()),
        (edits.set_catalogue, template_catalogue(dice.choice(list(TEMPLATES)), project.network.head_loss)),
        (lambda p: edits.set_units(p, flow_unit=wds.FlowUnit.CMH),),
    ]
    if links:
        node, link = dice.choice(nodes), dice.choice(links)
        choices += [
            (network_edits.draw_link, node, Spot(point, dice.choice([None, link])), [(0.0, 0.0)]),
            (network_edits.split_link, link, point),
            (network_edits.move_nodes, set(dice.sample(nodes, 2)), point),
            (network_edits.delete, {node}, {link}),
            (network_edits.add_links, propose_links(project.network, None, Rule.NEAREST, 1, None)),
            (design_edits.step_sizes, project.what_if or wds.Design(), links, 1),
        ]
    return dice.choice(choices)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_an_imported_model_comes_back_as_it_was_edited(tmp_path, seed):
    dice, project = random.Random(seed), wds.load(Path(__file__).parent / "files" / "format-1-extension.wdsd")
    project = replace(project, network=with_every_place(project.network))
    for _ in range(12):
        with contextlib.suppress(wds.InputError):
            edit, *arguments = random_edit(dice, project)
            if not project_faults(edited := edit(project, *arguments)):
                wds.export(edited, tmp_path / "edited.inp")
                project, wanted = edited, as_it_stands(edited)
    again = wds.load(tmp_path / "edited.inp").network
    links, expected = (
        {k.id: (k.start, k.end, k.closed, k.check_valve, k.device, round(k.length, 6)) for k in n.links}
        for n in (again, wanted)
    )
    assert links == expected
    demands, expected = (
        {j.id: round(demand_in(n, j, wds.LoadCase(time=7200)), 9) for j in n.junctions}
        for n in (again, wanted)
    )
    assert demands == expected
    assert {s.id: s.head for s in again.sources} == pytest.approx({s.id: s.head for s in wanted.sources})


@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_random_edits_keep_the_project_whole_and_can_all_be_undone(qapp, seed):
    dice, document = random.Random(seed), Document()
    document.open(RICH, None)
    for _ in range(30):
        with contextlib.suppress(wds.InputError):
            document.apply("Edit", *random_edit(dice, document.project))
        project = document.project
        ids = {link.id for link in project.network.links}
        assert not [
            f
            for f in project_faults(project)
            if any(word in f.message for word in ("names", "not a node", "is used"))
        ]
        assert all(ids >= kept.diameters.keys() for kept in (*project.kept, *project.front))
        if all(allowed_sizes(project).values()):
            size_places(project, design_edits.fitted(project, project.kept[0]))
    last = document.project
    assert document.history.count() > 5
    while document.history.canUndo():
        document.history.undo()
    assert document.project == RICH
    assert not document.has_unsaved_work()
    document.history.setIndex(document.history.count())
    assert document.project == last


def test_splitting_a_link_changes_neither_cost_nor_heads():
    whole = changed(RICH, "P5", length_follows_drawing=False)
    split = network_edits.split_link(whole, "P6", (6000.0, 950.0))
    before, after = (wds.assess(project, project.kept[0]) for project in (whole, split))
    assert after.cost == pytest.approx(before.cost)
    assert {node: after.surplus[node] for node in before.surplus} == pytest.approx(before.surplus, abs=1e-4)


def test_a_what_if_keeps_a_group_at_one_size_and_a_required_link_built():
    tried = design_edits.try_sizes(RICH, RICH.kept[0], {"P3": 0.2}).what_if
    assert tried.diameters["P2"] == tried.diameters["P3"] == 0.2
    with pytest.raises(wds.InputError, match="P2 must be built"):
        design_edits.try_sizes(RICH, tried, {"P2": None})
    with pytest.raises(wds.InputError, match="outside the range"):
        design_edits.try_sizes(RICH, tried, {"P3": 0.3})


def test_a_size_that_is_gone_gives_way_to_the_next_larger():
    project = changed(town("S-a a-b"), "a-b", role=wds.LinkRole.REQUIRED)
    assert design_edits.fitted(project, design("S-a gone", 120)).diameters == {"S-a": 0.15, "a-b": 0.08}


def scattered(count):
    dice, project = random.Random(1), empty_project()
    for _ in range(count):
        project = network_edits.add_junction(project, (dice.uniform(0, 1000), dice.uniform(0, 1000)))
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
        project = network_edits.add_junction(project, (0.0, y))
    project = network_edits.add_links(project, [("J3", "J1")])
    assert propose_links(project.network, None, Rule.DELAUNAY, 0, None) == [("J2", "J4"), ("J3", "J4")]
    assert propose_links(project.network, {"J1", "J2"}, Rule.DELAUNAY, 0, None) == [("J1", "J2")]


def test_nodes_without_coordinates_get_distinct_places():
    bare = town("S-a a-b a-c b-c c-d").network
    partly = replace(bare, sources=(replace(bare.sources[0], position=(7.0, 7.0)),))
    assert (
        len(set(places(with_every_place(bare)).values()))
        == len(set(places(with_every_place(partly)).values()))
        == 5
    )
    assert places(with_every_place(partly))["S"] == (7, 7)
