"""Picking a path for a long section."""

import pytest
from builders import town

import wdsdesigner as wds
from wdsdesigner.model.edits.drawings import add_section, picked_path

TOWN = town("S-a b-a b-c c-d d-a c-e")


@pytest.mark.parametrize(
    ("places", "links", "path"),
    [
        ("e", "", "e"),
        ("e a", "", "a e"),
        ("b", "c-e b-a b-c", "a b c e"),
        ("", "b-a b-c c-d d-a", "a d c b a"),
    ],
)
def test_a_path_runs_away_from_the_source(places, links, path):
    assert picked_path(TOWN.network, places.split(), links.split()) == path.split()


@pytest.mark.parametrize(("places", "links"), [("", ""), ("a b c", ""), ("", "S-a c-e"), ("", "b-c c-d c-e")])
def test_what_is_no_path_is_refused(places, links):
    with pytest.raises(wds.InputError, match="Select a run"):
        picked_path(TOWN.network, places.split(), links.split())


def test_a_path_is_added_once_and_its_nodes_must_exist():
    assert add_section(add_section(TOWN, "ae"), "ae").drawings.sections == (("a", "e"),)
    with pytest.raises(wds.InputError, match='no node or customer "z"'):
        add_section(TOWN, "az")
