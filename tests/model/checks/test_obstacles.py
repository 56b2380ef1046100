import itertools

from builders import changed, design, random_project, town

import wdsdesigner as wds
from wdsdesigner.model.checks.obstacles import find_obstacles


def test_obstacles_name_their_junctions():
    project = changed(town("S-a S-b a-b b-c d-e", layout="looped"), "a", elevation=45.0)
    found = {obstacle.message.split()[0]: obstacle.nodes for obstacle in find_obstacles(project)}
    assert found == {"No": ("d", "e"), "Only": ("c",), "Elevation": ("a",)}
    assert wds.optimize(project, evaluations=10**9).evaluations <= 5000


def test_obstacles_agree_with_the_path_count_of_the_whole_base_graph():
    for seed, share in itertools.product(range(40), (False, True)):
        project = random_project(seed, 9, 4, layout=wds.Layout.LOOPED, share_junctions=share)
        whole = wds.assess(project, design(" ".join(link.id for link in project.network.links), 300))
        single = {miss.place for miss in whole.shortfalls if miss.fault == "single-path"}
        assert {j for o in find_obstacles(project) if o.message.startswith("Only") for j in o.nodes} == single
