"""Whatever is selected, the Why tab has a profile for it."""

from builders import design
from streets import drawn

from wdsdesigner.model.edits.designs import keep_design
from wdsdesigner.model.edits.devices import add_tank


def test_a_source_a_pipe_and_a_dry_place_each_have_a_profile(user):
    places = {"S": (0, 0), "a": (200, 0), "b": (500, 0), "c": (350, 200)}
    project = drawn(places, "S-a a-b a-c", [(420, -30), (350, 240)])
    user.window.document.open(keep_design(project, design("S-a a-b")), None)
    user.results.select(user.project.kept[0])
    user.settle()
    user.go_to(panel := user.tabs.profile)
    for picked, title, end in (
        ({"nodes": ["S"]}, "From S to ", "C1"),
        ({"links": ["a-b"]}, "Through a-b to ", "C1"),
        ({"links": ["a-c"]}, "a-c is not built.", "a"),
        ({"nodes": ["c"]}, "c has no supply.", "a"),
        ({"customers": ["C2"]}, "C2 has no supply.", "a"),
    ):
        user.space.selection.set(**picked)
        assert panel.title.text().startswith(title)
        assert (panel.stations[0].node, panel.stations[-1].node) == ("S", end)


def test_no_part_of_a_pumped_scheme_leaves_the_profile_empty_at_any_hour(user):
    user.open("boreholevillage")
    user.run(3000)
    user.go_to(panel := user.tabs.profile)
    titles = set()
    for hour in range(1, 24, 2):
        user.space.view_state.choose_time(hour * 3600)
        for picked in (*({"nodes": [s.id]} for s in user.network.sources), {"links": ["Pump"]}):
            user.space.selection.set(**picked)
            assert len(panel.stations) > 1, panel.title.text()
            titles.add(panel.title.text().rpartition(" at ")[0])
    assert {"From Borehole to Tower, which it fills", "Borehole gives no water. To Tower"} <= titles


def test_todays_profiles_pass_over_a_tank_that_has_since_been_put_into_an_old_pipe(user):
    user.open("pumpedtown")
    for pipe in ("E3", "E8", "E14"):
        middle = user.map.drawing.course(user.map.drawing.link_index[pipe])[:2].mean(axis=0)
        user.window.document.apply("Add tank", add_tank, tuple(middle.tolist()), pipe)
    user.settle()
    user.go_to(panel := user.tabs.profile)
    for name in ("T1", "T2", "T3"):
        user.space.selection.set([name])
        assert panel.title.text().startswith(f"No pipe carries water to or from {name}, today")
