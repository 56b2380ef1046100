import pytest
from builders import changed, loss, town

import wdsdesigner as wds
from wdsdesigner.model.derived.pipes import greatest_losses
from wdsdesigner.model.derived.profile import Profiles


def test_the_profile_follows_the_main_flow_and_the_losses_are_ranked():
    project = changed(town("S-a a-c S-b b-c c-d", {"d": 0}), "c", elevation=7.0)
    chosen = wds.Design(diameters={"S-a": 0.08, "a-c": 0.08, "S-b": 0.15, "b-c": 0.1, "c-d": 0.1})
    state = wds.assess(project, chosen).states["Design demand"]
    stations = Profiles(project, wds.LoadCase(), state).to("d")
    assert [(s.node, s.distance, s.ground, s.required) for s in stations] == [
        ("S", 0, None, None), ("b", 500, 0, 20), ("c", 1000, 7, 27), ("d", 1500, 0, 0),
    ]  # fmt: skip
    assert [s.head for s in stations] == [state.heads[node] for node in "Sbcd"]
    worst = greatest_losses(project, chosen, state)[0]
    assert (worst.link, worst.head) == ("S-a", pytest.approx(loss(1000 * state.flows["S-a"], 80), abs=0.01))
