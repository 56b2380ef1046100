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


def test_the_places_do_not_depend_on_how_names_hash():
    """Python hashes text differently in each process. Other names stand in for another process."""

    def placed(prefix):
        network = town(" ".join(f"S-{prefix}{n} {prefix}{n}-{prefix}{n}x" for n in range(12))).network
        junctions = tuple(
            junction if junction.id.endswith("x") else replace(junction, position=(100.0 * number, 0.0))
            for number, junction in enumerate(network.junctions)
        )
        return list(places(with_every_place(replace(network, junctions=junctions))).values())

    assert placed("a") == placed("b")
