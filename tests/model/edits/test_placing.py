from dataclasses import replace

from builders import town

from wdsdesigner.model.derived.drawing import places
from wdsdesigner.model.edits.placing import with_every_place


def test_nodes_without_coordinates_get_distinct_places():
    bare = town("S-a a-b a-c b-c c-d").network
    partly = replace(bare, sources=(replace(bare.sources[0], position=(7.0, 7.0)),))
    assert (
        len(set(places(with_every_place(bare)).values()))
        == len(set(places(with_every_place(partly)).values()))
        == 5
    )
    assert places(with_every_place(partly))["S"] == (7, 7)
