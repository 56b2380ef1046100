from dataclasses import replace

import pytest
import wntr
from builders import design, epanet_heads, random_design, random_project, town, written
from paths import FILES

import wdsdesigner as wds
from wdsdesigner.model.units import Measures

INP = (FILES / "village.inp").read_text()


@pytest.mark.parametrize("hour", [0, 1, 2, 3])
def test_an_inp_and_its_export_give_epanets_heads(tmp_path, hour):
    project = wds.load(FILES / "village.inp")
    wds.export(project, tmp_path / "again.inp")
    expected = epanet_heads(FILES / "village.inp", tmp_path, hour)
    assert epanet_heads(tmp_path / "again.inp", tmp_path, hour) == pytest.approx(expected, abs=0.003)
    heads = wds.analyze(project, at=hour * 3600).heads
    assert {node: head / 0.3048 for node, head in heads.items()} == pytest.approx(expected, abs=0.003)


def test_the_design_case_of_an_inp_is_its_peak():
    project = wds.load(FILES / "village.inp")
    assert project.requirements.load_cases[0].time == 3600
    assert "peak demand, at 1:00" in " ".join(project.notices)


@pytest.mark.filterwarnings("ignore:Changing the headloss formula")
@pytest.mark.parametrize("seed", range(12))
def test_an_export_opens_in_wntr_and_solves_to_our_heads(tmp_path, seed):
    project = random_project(seed, 12, 8, list(wds.HeadLoss)[seed % 3])
    chosen, path = random_design(seed + 1, project, 0.9), tmp_path / "design.inp"
    wds.export(project, path, chosen)
    heads = wds.assess(project, chosen).states["Design demand"].heads
    theirs = {
        node: Measures(project.units).length.to_si(head)
        for node, head in epanet_heads(path, tmp_path).items()
    }
    assert theirs == pytest.approx({node: heads[node] for node in theirs}, abs=0.001, rel=1e-6)
    model = wntr.network.WaterNetworkModel(str(path))
    assert set(model.junction_name_list) == {
        n for n, head in heads.items() if n[0] == "j" and head is not None
    }
    assert {name: pipe.diameter for name, pipe in model.pipes()} == pytest.approx(
        {name: chosen.diameters[name] for name in model.pipe_name_list}
    )


def test_a_title_cannot_break_the_export(tmp_path):
    wds.export(replace(town("S-a"), name="[END]\n[PIPES] ;x"), tmp_path / "a.inp", design("S-a"))
    assert set(epanet_heads(tmp_path / "a.inp", tmp_path)) == {"S", "a"}


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode() + b"\0" * 500,
        lambda text: text.replace("[PIPES]", " [pipes] ").replace("Units", "UNITS").encode(),
    ],
)
def test_an_inp_reads_the_same_however_it_was_saved(tmp_path, encode):
    found, clean = (
        wds.load(path) for path in (written(tmp_path, "village.inp", encode(INP)), FILES / "village.inp")
    )
    assert replace(found.network, origin=None) == replace(clean.network, origin=None)
    assert replace(found, network=clean.network) == clean


def test_all_faults_of_an_inp_are_named_with_their_lines(tmp_path):
    broken = INP.replace("B 110", "B 11O").replace("P3 A C", "P3 A X")
    with pytest.raises(wds.InputError) as error:
        wds.load(written(tmp_path, "bad.inp", broken))
    first, second = str(error.value).splitlines()
    assert first == 'bad.inp, line 6: elevation "11O" is not a number.'
    assert second.startswith('bad.inp, line 17: pipe P3 ends at "X"')
