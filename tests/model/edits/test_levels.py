"""Levels of new and moved places, on a slope whose ground is at 80 m + x / 10."""

from dataclasses import replace

import pytest
from builders import changed

import wdsdesigner as wds
from wdsdesigner.formats.tables.kinds import JUNCTIONS
from wdsdesigner.formats.tables.reading.table_file import TableFile
from wdsdesigner.gui.tables.import_reading import TableReader
from wdsdesigner.model.checks.missing import design_faults
from wdsdesigner.model.derived.ground import left_at_zero
from wdsdesigner.model.edits.customers import change_customers
from wdsdesigner.model.edits.devices import drop_valve
from wdsdesigner.model.edits.network import (
    add_junction,
    add_source,
    move_nodes,
    new_link,
    set_nodes,
    split_link,
)
from wdsdesigner.model.network import NO_ELEVATION, NO_HEAD, Customer

SLOPE = wds.Project(
    network=wds.Network(
        sources=(wds.Source(id="S", head=140.0, position=(0.0, -200.0)),),
        junctions=(
            wds.Junction(id="A", elevation=80.0, position=(0.0, 0.0)),
            wds.Junction(id="B", elevation=120.0, position=(400.0, 0.0)),
        ),
        links=(
            replace(new_link("S-A", "S", "A"), length=200.0),
            replace(new_link("A-B", "A", "B"), length=400.0, ground=((0.0, 80.0), (1.0, 120.0))),
        ),
        customers=(Customer(id="C", position=(300.0, 50.0), elevation=110.0, demand=0.001),),
    )
)


def elevation(project, name):
    return next(junction.elevation for junction in project.network.junctions if junction.id == name)


@pytest.mark.parametrize(
    ("point", "level"),
    [((100, 8), 90), ((303, 53), 110), ((100, 25), NO_ELEVATION), ((420, 0), NO_ELEVATION)],
)
def test_only_a_measurement_of_the_place_gives_a_level(point, level):
    assert elevation(add_junction(SLOPE, point), "J1") == level
    source = add_source(SLOPE, point).network.sources[-1]
    assert (source.head, source.ground) == (NO_HEAD, None if level == NO_ELEVATION else level)


def test_a_flat_drawing_stays_flat_but_no_head_is_made_up():
    project = add_junction(add_junction(add_source(wds.Project(), (0, 0)), (1, 1)), (2, 2))
    assert (project.network.sources[0].head, elevation(project, "J2")) == (NO_HEAD, 0)


def test_no_level_is_taken_from_a_junction_that_was_left_at_zero():
    project = changed(changed(SLOPE, "B", elevation=0.0), "A-B", ground=())
    split = split_link(project, "A-B", (390, 0))
    assert elevation(split, "J1") == NO_ELEVATION
    assert left_at_zero(changed(add_junction(split, (390, 50)), "J1", elevation=2.0).network) == ["B"]


def test_the_ground_is_not_known_on_the_way_to_a_bare_source():
    assert elevation(split_link(SLOPE, "S-A", (0, -100)), "J1") == NO_ELEVATION
    with_tank = drop_valve(SLOPE, "S-A", (0, -100), is_tank=True)
    assert {elevation(with_tank, f"BPT1.{end}") for end in ("in", "out")} == {NO_ELEVATION}
    grounded = set_nodes(SLOPE, "sources", [replace(SLOPE.network.sources[0], ground=130.0)])
    assert elevation(split_link(grounded, "S-A", (0, -100)), "J1") == 105


@pytest.mark.parametrize(("by", "level"), [((-100, 0), 110), ((0, 20), 120), ((0, 200), NO_ELEVATION)])
def test_a_level_from_the_terrain_stays_with_its_place(by, level):
    assert elevation(move_nodes(SLOPE, {"B"}, by), "B") == level
    first, second = SLOPE.network.junctions
    typed = set_nodes(SLOPE, "junctions", [first, replace(second, position=(400 + by[0], by[1]))])
    assert elevation(typed, "B") == level


def test_a_table_of_places_alone_does_not_carry_a_level_along():
    reader = TableReader(TableFile("ID,X,Y\nB,400,200\n"), JUNCTIONS, SLOPE)
    assert elevation(reader.first_reading.outcome[0], "B") == NO_ELEVATION


def test_a_typed_level_moves_with_its_junction():
    first, second = SLOPE.network.junctions
    typed = set_nodes(SLOPE, "junctions", [first, replace(second, elevation=125.0)])
    assert elevation(move_nodes(typed, {"B"}, (0, 200)), "B") == 125


@pytest.mark.parametrize(("by", "level"), [((100, 0), 100), ((0, 200), NO_ELEVATION)])
def test_both_ends_of_a_moved_valve_get_one_level(by, level):
    moved = move_nodes(drop_valve(SLOPE, "A-B", (100, 0)), {"PRV1.out"}, by)
    assert elevation(moved, "PRV1.in") == elevation(moved, "PRV1.out") == level


def test_a_house_that_is_moved_far_loses_its_level():
    moved = change_customers(SLOPE, [replace(SLOPE.network.customers[0], position=(100.0, 50.0))])
    assert "no elevation for customer C" in " ".join(map(str, design_faults(moved)))


def test_works_on_offer_do_not_make_a_project_without_links_ready_to_run():
    source = replace(SLOPE.network.sources[0], max_rise=5.0)
    bare = replace(SLOPE, network=replace(SLOPE.network, sources=(source,), links=()))
    assert "No link is open to design." in list(map(str, design_faults(bare)))
