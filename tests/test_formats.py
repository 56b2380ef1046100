from dataclasses import replace
from pathlib import Path

import pytest
import wntr
from builders import changed, design, epanet_heads, random_design, random_project, town
from hypothesis import given, settings
from hypothesis import strategies as st

import wdsdesigner as wds
from wdsdesigner.formats.design_tables import read_catalogue, read_limits
from wdsdesigner.model.units import Measures, parse_quantity

FILES = Path(__file__).parent / "files"
INP = (FILES / "village.inp").read_text()
PRICES = "diameter_mm,cost_per_m,roughness\n100,27.5,130\n300,1240.5,140\n"


def written(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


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


@pytest.mark.parametrize(
    "text",
    [
        PRICES,
        "\ufeffPrices 2026\n\nRoughness;Diameter (mm);Cost (€/m)\n130;100;27,5 €\n;;\n140;300;1.240,5 €\n",
        'Diameter [m]\tPrice per km\troughness\n0.3\t"1,240,500"\t140\n0.1\t27500\t130',
        'diameter_mm, cost_per_m, roughness\n100, $27.50, 130\n300,"$1,240.50",140,\n',
    ],
)
def test_a_catalogue_reads_the_same_however_it_was_typed(tmp_path, text):
    sizes, _ = read_catalogue(written(tmp_path, "prices.csv", text), town("S-a"))
    assert [v for s in sizes for v in (s.diameter, s.cost, s.roughness)] == pytest.approx(
        [0.1, 27.5, 130, 0.3, 1240.5, 140]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PRICES.replace("27.5", '"12,5O"'), 'prices.csv, row 2: cost "12,5O" is not a number.'),
        (PRICES.replace("27.5", "27,5"), "row 2: there are more cells than headers"),
        ("diameter_mm;cost_per_m;roughness\n100;1.240;130", "decimal mark or a thousands separator"),
        (PRICES.replace("300", "100"), "row 3: this diameter is also in row 2"),
        (PRICES.replace("130", "0.05"), "cannot be a Hazen-Williams C"),
        (PRICES.replace("_mm", "_cubits"), 'unit of column "diameter_cubits"'),
        ("100,27.5,130", "no header row"),
    ],
)
def test_a_bad_catalogue_says_where_and_why(tmp_path, text, message):
    with pytest.raises(wds.InputError, match=message):
        read_catalogue(written(tmp_path, "prices.csv", text), town("S-a"))


def test_limits_take_their_unit_from_the_header(tmp_path):
    path = written(tmp_path, "limits.csv", "Node ID,Min pressure (psi),Max pressure (ft)\na,43.33,200\nb,,\n")
    limits, _ = read_limits(path, town("S-a a-b"))
    assert (limits["a"].min_pressure, limits["a"].max_pressure) == pytest.approx((30.48, 60.96))
    with pytest.raises(wds.InputError, match='row 3: "b" is not a junction'):
        read_limits(path, town("S-a"))


def test_a_bare_number_is_in_the_projects_units():
    assert parse_quantity("43.33", "pressure", wds.Units(flow_unit=wds.FlowUnit.GPM)) == pytest.approx(30.48)
    assert parse_quantity("43.33", "pressure", wds.Units()) == 43.33


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 99', "a newer WDS Designer"),
        ('"length": 500.0', '"length": "far"', r"project.network.links.0.length"),
        ('"length": 500.0', '"length": NaN', "finite"),
        ('"max_velocity"', '"max_speed"', "max_speed: unknown key"),
        ('"catalogue": [', '"catalogue": ', "line .*damaged"),
    ],
)
def test_a_damaged_project_says_where(tmp_path, old, new, message):
    wds.save(town("S-a"), tmp_path / "a.wdsd")
    with pytest.raises(wds.InputError, match=message):
        wds.load(written(tmp_path, "b.wdsd", (tmp_path / "a.wdsd").read_text().replace(old, new)))


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "a.wdsd"
    wds.save(town("S-a"), path)
    with pytest.raises(wds.InputError, match="finite"):
        wds.save(changed(town("S-b"), "b", elevation=float("nan")), path)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(wds.InputError, match="No space left"):
        wds.save(town("S-b"), path)
    assert wds.load(path) == town("S-a")
    assert list(tmp_path.iterdir()) == [path]


@settings(max_examples=500)
@given(
    st.sampled_from(["village.inp", "pumped.inp", "format-1.wdsd", "prices.csv"]),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 12),
            st.sampled_from([b"", b"\n", b" ", b"-", b"0", b'"', b"9e99", b"\xff", b"\0"]),
        ),
        max_size=3,
    ),
)
def test_damage_gives_our_own_error_or_a_result(tmp_path, name, cuts):
    content = PRICES.encode() if name.endswith("csv") else (FILES / name).read_bytes()
    for share, length, filler in cuts:
        at = int(share * len(content))
        content = content[:at] + filler + content[at + length :]
    path = written(tmp_path, name, content)
    try:
        found = (
            read_catalogue(path, town("S-a"))[0]
            if name.endswith("csv")
            else wds.analyze(wds.load(path)).heads
        )
    except (wds.InputError, wds.EngineError) as error:
        found = str(error)
    assert found
