import contextlib
import random
from dataclasses import replace

import pytest
from builders import changed, design, town
from hypothesis import given, settings
from hypothesis import strategies as st
from paths import FILES

import wdsdesigner as wds
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.tables.sheet import Cell
from wdsdesigner.gui.tables.sheets.cases import case_sheet
from wdsdesigner.gui.tables.sheets.catalogue import catalogue_sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext
from wdsdesigner.gui.tables.sheets.links import link_sheet
from wdsdesigner.gui.tables.sheets.nodes import junction_sheet, source_sheet
from wdsdesigner.model.checks.faults import project_faults
from wdsdesigner.model.derived.loads import demand_in
from wdsdesigner.model.derived.sizing import allowed_sizes, as_it_stands, size_places
from wdsdesigner.model.edits.designs import fitted, keep_design, step_sizes, try_sizes
from wdsdesigner.model.edits.network import (
    Spot,
    add_junction,
    add_links,
    add_source,
    delete,
    draw_link,
    move_nodes,
    rescale,
    split_link,
)
from wdsdesigner.model.edits.placing import with_every_place
from wdsdesigner.model.edits.project import set_catalogue, set_units
from wdsdesigner.model.edits.proposals import Rule, propose_links
from wdsdesigner.model.network import nodes_of
from wdsdesigner.model.templates import TEMPLATES, template_catalogue

RICH = wds.load(FILES / "format-1.wdsd")


def random_edit(dice, project):
    """An edit and its arguments."""
    nodes, links = [n.id for n in nodes_of(project.network)], [k.id for k in project.network.links]
    point, context = (dice.uniform(0, 5000), dice.uniform(-900, 900)), SheetContext(project, None, None)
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
        (add_junction, point),
        (add_source, point),
        (rescale, (0, 0), point, 900.0, True),
        (keep_design, project.what_if or wds.Design()),
        (set_catalogue, template_catalogue(dice.choice(list(TEMPLATES)), project.network.head_loss)),
        (lambda p: set_units(p, flow_unit=wds.FlowUnit.CMH),),
    ]
    if links:
        node, link = dice.choice(nodes), dice.choice(links)
        choices += [
            (draw_link, node, Spot(point, dice.choice([None, link])), [(0.0, 0.0)]),
            (split_link, link, point),
            (move_nodes, set(dice.sample(nodes, 2)), point),
            (delete, {node}, {link}),
            (add_links, propose_links(project.network, None, Rule.NEAREST, 1, None)),
            (step_sizes, project.what_if or wds.Design(), links, 1),
        ]
    return dice.choice(choices)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_an_imported_model_comes_back_as_it_was_edited(tmp_path, seed):
    dice, project = random.Random(seed), wds.load(FILES / "format-1-extension.wdsd")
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
            size_places(project, fitted(project, project.kept[0]))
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
    split = changed(split_link(whole, "P6", (6000.0, 950.0)), "J1", elevation=0.0)
    before, after = (wds.assess(project, project.kept[0]) for project in (whole, split))
    assert after.cost == pytest.approx(before.cost)
    assert {node: after.surplus[node] for node in before.surplus} == pytest.approx(before.surplus, abs=1e-4)


def size_of(diameter):
    return next(size for size in RICH.catalogue if size.diameter == diameter)


def test_a_what_if_keeps_a_group_at_one_size_and_a_required_link_built():
    tried = try_sizes(RICH, RICH.kept[0], {"P3": size_of(0.2)}).what_if
    assert tried.diameters["P2"] == tried.diameters["P3"] == 0.2
    with pytest.raises(wds.InputError, match="P2 must be built"):
        try_sizes(RICH, tried, {"P2": None})
    with pytest.raises(wds.InputError, match="outside the range"):
        try_sizes(RICH, tried, {"P3": size_of(0.3)})


def test_a_size_that_is_gone_gives_way_to_the_next_larger():
    project = changed(town("S-a a-b"), "a-b", role=wds.LinkRole.REQUIRED)
    assert fitted(project, design("S-a gone", 120)).diameters == {"S-a": 0.15, "a-b": 0.08}
