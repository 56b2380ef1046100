from dataclasses import replace

import numpy as np
import pytest
from builders import changed
from streets import drawn, hills

import wdsdesigner as wds
from wdsdesigner.model.checks.findings import examine
from wdsdesigner.model.derived.customers import connection_ids, loaded_junctions
from wdsdesigner.model.derived.ground import is_surveyed, summit
from wdsdesigner.model.edits.customers import leave_out, set_customers
from wdsdesigner.model.edits.network import delete, move_nodes, offer_duplicates, set_bends, split_link
from wdsdesigner.model.network import base_demand

BLOCK = {"S": (-100, 0), "a": (0, 0), "b": (400, 0), "c": (400, 100), "d": (0, 100)}
RING = "S-a a-b b-c c-d d-a"


def joins(project):
    return [link or junction for _, (link, junction) in connection_ids(project.network)]


def ridge(points):
    return np.maximum(30 - abs(points[:, 0] - 300) / 2, 0)


def test_a_demand_goes_to_the_ends_of_its_link_by_the_lever_rule_and_none_to_a_source():
    project = drawn(BLOCK, RING, [(100, -10), (-70, 5), (405, 104)], flow=0.004)
    assert joins(project) == ["a-b", "S-a", "c"]
    assert [base_demand(j) for j in loaded_junctions(project.network)] == pytest.approx(
        [0.007, 0.001, 0.004, 0]
    )


def test_customers_follow_when_links_are_split_moved_excluded_or_deleted():
    project = drawn(BLOCK, RING, [(100, 30), (300, 30)])
    assert joins(split_link(project, "a-b", (200, 0))) == ["a-b", "P1"]
    assert joins(set_bends(project, "a-b", [(200, 0), (300, -200)])) == ["a-b", "c-d"]
    assert joins(move_nodes(project, ["c", "d"], (0, -50))) == ["c-d", "c-d"]
    assert joins(changed(project, "a-b", role=wds.LinkRole.EXCLUDED)) == ["c-d", "c-d"]
    assert joins(delete(project, [], ["a-b"])) == ["c-d", "c-d"]


def test_a_house_stays_on_the_old_pipe_beside_which_a_duplicate_is_offered():
    project = changed(
        drawn(BLOCK, RING, [(100, -10)]), "a-b", role=wds.LinkRole.EXISTING, diameter=0.1, roughness=130
    )
    assert joins(set_bends(offer_duplicates(project, ["a-b"]), "a-b-dup", [(100, -4)])) == ["a-b"]


def test_a_house_beside_a_stray_piece_is_served_from_the_next_street_with_a_warning():
    project = drawn({**BLOCK, "x": (100, -80), "y": (300, -80)}, f"{RING} x-y", [(200, -70)])
    assert joins(project) == ["a-b"]
    assert [problem.customers for problem in examine(project).warnings] == [["C1"]]


def test_a_main_stops_at_the_last_house_and_leaves_out_an_empty_middle():
    houses = [(x, y) for x in (20, 50, 80, 320, 350, 380) for y in (-10, 110)] + [
        (410, 50),
        (-10, 50),
        (460, 10),
    ]
    houses += [(x, 110) for x in range(110, 300, 30)]
    project = drawn({**BLOCK, "e": (900, 0)}, f"{RING} b-e", houses, stops=True)
    best = wds.optimize(project, evaluations=3000).best
    laid = sum(link.length for link in project.network.links if link.id in best.design.diameters)
    # The feed, the ring less its gap, and the spur. A main ends 10 m short of a house's middle.
    assert laid == pytest.approx(100 + 1000 - (240 + 20) + (60 - 10), abs=1)
    assert len(project.network.junctions) <= 5 + 7


def test_a_large_customer_gets_a_junction():
    project = drawn(BLOCK, "S-a a-b", [(200, 10), (400, 10)], flow=0.005, stops=True)
    assert joins(project) == ["J1", "b"]


def test_a_main_stops_sooner_once_its_last_house_is_left_out():
    project = leave_out(drawn(BLOCK, "S-a a-b", [(80, 10), (398, 10)], stops=True), ["C2"])
    laid = wds.optimize(project, evaluations=500).best.design.diameters
    assert sum(k.length for k in project.network.links if k.id in laid) == pytest.approx(170, abs=0.5)


def test_a_split_takes_its_level_from_the_ground_and_each_half_keeps_its_own():
    project = split_link(drawn(BLOCK, RING, terrain=ridge), "a-b", (280, 0))
    first, second = (link for link in project.network.links if link.id in ("a-b", "P1"))
    assert project.network.junctions[-1].elevation == pytest.approx(20, abs=0.01)
    assert is_surveyed(first)
    assert summit(first)[1] < 20
    assert summit(second) == pytest.approx((20 / 120, 30), abs=0.03 * 30)


def test_the_ground_stays_with_a_small_move_and_not_with_a_way_round():
    project = drawn(BLOCK, "S-a a-b", terrain=ridge)
    nudged = move_nodes(project, ["b"], (20, 10)).network.links[1]
    assert is_surveyed(nudged)
    assert summit(nudged)[0] * nudged.length == pytest.approx(300, abs=3)
    rerouted = set_bends(project, "a-b", [(200, 0), (200, -200), (400, -200)]).network.links[1]
    assert not is_surveyed(rerouted)
    assert summit(rerouted)[1] == 0


def test_customers_and_ground_are_saved(tmp_path):
    project = drawn(BLOCK, RING, [(100, 30)], hills)
    wds.save(project, tmp_path / "a.wdsd")
    assert wds.load(tmp_path / "a.wdsd") == project


@pytest.mark.parametrize(
    ("change", "message"),
    [({"id": "a"}, "ID of its own"), ({"demand": -1.0}, "negative"), ({"elevation": 9999.0}, "no elevation")],
)
def test_a_faulty_customer_bars_a_run(change, message):
    project = drawn(BLOCK, RING, [(100, 30)])
    with pytest.raises(wds.InputError, match=message):
        wds.optimize(set_customers(project, [replace(project.network.customers[0], **change)]))
