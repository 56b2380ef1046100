import difflib
import math
import re
from dataclasses import replace

import pytest
import wntr
from builders import changed, epanet_heads, simulated
from paths import PUMPED

import wdsdesigner as wds
from wdsdesigner.formats.files import read_text
from wdsdesigner.model.edits.network import change_links, delete, move_nodes, set_links, set_nodes
from wdsdesigner.model.units import Measures

TEXT = PUMPED.read_text("utf-8")
REAL = """br_serea cn_gwsl4_gbk epanet23_hanoi_saved epanet23_leakage_tiny es_girona_emitters es_red1_latin1
gbk_id in_pamapur ltown mx_red_ejemplo_latin1 qwater_bismark_cm us_ky10 us_micropolis_dw us_nj1_16k utf8_bom
vn_tx2_latlon"""


def loaded(folder, text, saved_as="utf-8", **options):
    (folder / "model.inp").write_bytes(text.encode(saved_as))
    return wds.load(folder / "model.inp", **options)


def exported(folder, project, **options):
    notices = wds.export(project, folder / "out.inp", **options)
    return (folder / "out.inp").read_text("utf-8"), " ".join(notices)


def differing_lines(before, after):
    lines = difflib.ndiff(before.splitlines(), after.splitlines())
    return [" ".join(line.split()) for line in lines if line[0] in "+-" and line[1:].strip()]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", REAL.split())
def test_a_real_model_gives_epanets_heads_and_comes_back_the_same(data, tmp_path, name):
    path = data / "real-inp" / f"{name}.inp"
    project = loaded(tmp_path, read_text(path)[0])
    assert wds.load(path).network == project.network
    exported(tmp_path, project)
    expected = simulated(tmp_path / "model.inp", tmp_path, 12)
    assert simulated(tmp_path / "out.inp", tmp_path, 12) == expected
    metres = Measures(project.units).length.in_si
    heads = {node: head for node, head in wds.analyze(project).heads.items() if head is not None}
    assert len(heads) >= len(expected[0]) - 2
    assert {n for n, head in heads.items() if abs(head - expected[0][n] * metres) > 0.002} == set()
    if "leakage" not in name:
        assert epanet_heads(tmp_path / "out.inp", tmp_path).keys() == expected[0].keys()
    if "leakage" not in name and "16k" not in name:
        assert wntr.network.WaterNetworkModel(str(tmp_path / "out.inp")).num_nodes == len(expected[0])


def test_an_epanet_1_file_is_refused_with_the_remedy(data):
    with pytest.raises(
        wds.InputError, match=r"line 590: this pump is in EPANET 1's syntax. Open the file in"
    ):
        wds.load(data / "real-inp" / "us_oberlin_epanet1.inp")


def test_an_untouched_model_changes_only_where_wntr_would_refuse_it(tmp_path):
    text, _ = exported(tmp_path, wds.load(PUMPED))
    assert sorted(differing_lines(TEXT, text)) == [
        "+ Duration 6:00",
        "+ IF SYSTEM CLOCKTIME >= 3:00 AM",
        "+ [END]",
        "- Duration 6 HOURS",
        "- IF SYSTEM CLOCKTIME >= 3 AM",
        "- [END]",
    ]
    assert text.index("[END]") < text.index("[SURVEY]\n M5 was dug up in May")
    assert wntr.network.WaterNetworkModel(str(tmp_path / "out.inp")).get_node("C").tag == "school"
    assert simulated(tmp_path / "out.inp", tmp_path) == simulated(without_survey(tmp_path), tmp_path)
    assert exported(tmp_path, wds.load(tmp_path / "out.inp"))[0] == text


def without_survey(folder):
    (folder / "plain.inp").write_text(re.sub(r"\[SURVEY\][^\[]*", "", TEXT), "utf-8")
    return folder / "plain.inp"


def test_an_edit_rewrites_its_own_rows_and_keeps_their_comments(tmp_path):
    project = wds.load(PUMPED)
    before, _ = exported(tmp_path, project)
    project = changed(changed(project, "M2", diameter=0.125), "Top", head=59.0)
    after, notices = exported(tmp_path, replace(project, units=wds.Units(flow_unit=wds.FlowUnit.GPM)))
    assert [line for line in differing_lines(before, after) if line[0] == "+"] == [
        "+ Top 55 4 0.5 6 10 0 Shape",
        "+ M2 A B 400 125 120 0 Open ;laid in 1962",
    ]
    assert "in LPS, as it was when imported" in notices


def test_what_we_do_not_model_follows_a_renaming(tmp_path):
    project = wds.load(PUMPED)
    swapped = {"C": "Tap", "Tap": "C"}
    for names in ({"C": "X"}, {"Tap": "C"}, {"X": "Tap"}):
        junctions = [replace(j, id=names.get(j.id, j.id)) for j in project.network.junctions]
        project = set_nodes(project, "junctions", junctions)
    project = change_links(project, {"Lift"}, lambda link: replace(link, id="Booster"))
    text, _ = exported(tmp_path, project)
    assert all(row in text for row in ("NODE Tap school", "THEN PUMP Booster", '"Escuela Ñandú"  Tap'))
    for time, heads in simulated(without_survey(tmp_path), tmp_path).items():
        renamed = {swapped.get(node, node): head for node, head in heads.items()}
        assert simulated(tmp_path / "out.inp", tmp_path)[time] == pytest.approx(renamed)


def test_what_names_a_deleted_element_goes_with_it_even_if_its_id_returns(tmp_path):
    project = delete(wds.load(PUMPED), {"C"}, {"Lift"})
    project = set_nodes(project, "junctions", [*project.network.junctions, wds.Junction(id="C")])
    links = [
        *project.network.links,
        wds.Link(id="N", start="B", end="C", length=9.0, diameter=0.1, roughness=99.0),
    ]
    text, notices = exported(tmp_path, set_links(project, links))
    model = wntr.network.WaterNetworkModel(str(tmp_path / "out.inp"))
    assert (model.get_node("C").tag, model.get_node("C").initial_quality) == (None, 0)
    assert len(model.control_name_list) == 1
    assert ";RULE Tariff" in text
    assert "Switched off, since what they name is not in the file: LINK Lift CLOSED" in notices
    assert "C" in epanet_heads(tmp_path / "out.inp", tmp_path)


def test_a_new_demand_does_not_take_the_files_default_pattern(tmp_path):
    project = changed(loaded(tmp_path, TEXT.replace("Day", "1")), "Tap", demands=(wds.Demand(flow=0.001),))
    exported(tmp_path, project)
    model = wntr.network.WaterNetworkModel(str(tmp_path / "out.inp"))
    assert [model.get_node(n).demand_timeseries_list.at(0) for n in ("Tap", "A")] == pytest.approx(
        [0.001, 0.002]
    )


def test_sections_in_any_order_and_case(tmp_path):
    sections = re.split(r"(?=^\[)", TEXT.partition("[SURVEY]")[0], flags=re.MULTILINE)
    project = loaded(
        tmp_path, "".join(re.sub(r"\[.*\]", lambda m: m[0].lower(), s) for s in reversed(sections))
    )
    exported(tmp_path, project)
    assert simulated(tmp_path / "out.inp", tmp_path) == simulated(without_survey(tmp_path), tmp_path)


@pytest.mark.parametrize(
    ("name", "encoding", "given"),
    [
        ("Größe", "cp1252", None),
        ("管道", "gbk", None),
        ("Школа", "cp1251", None),
        ("Łódź", "cp1250", "cp1250"),
    ],
)
def test_legacy_code_pages(tmp_path, name, encoding, given):
    project = loaded(tmp_path, TEXT.replace("Ñandú", "").replace("M5", name), encoding, encoding=given)
    assert name in [link.id for link in project.network.links]
    assert ("choose another encoding" in " ".join(project.notices)) == (given is None)
    assert f"LINK {name} cast-iron" in exported(tmp_path, project)[0]


NEWER = {
    "flow in CMS": {"LPS": "CMS", "Duty   12": "Duty 0.012", "Tap  0.1": "Tap 0.0001", "4   Day": "0.004 Day",
                    "3   Day": "0.003 Day", "2   Day": "0.002 Day", "1.5 Day": "0.0015 Day"},
    "pressure in bar": {"PRV  30": "PRV 2.9", "LINK Drop 25 AT TIME 2": "",
                        "[OPTIONS]": "[OPTIONS]\nPressure BAR"},
    "a positional valve": {"PRV  30  0": "PCV 20 3 Gate", "LINK Drop 25 AT TIME 2": "",
                           "[CURVES]": "[CURVES]\nGate 10 2\nGate 50 30"},
    "a disabled control": {"ABOVE 5.5": "ABOVE 1 DISABLED"},
}  # fmt: skip


@pytest.mark.parametrize("feature", NEWER)
def test_what_only_epanet_23_knows_is_solved_alike_and_kept(tmp_path, feature):
    text = without_survey(tmp_path).read_text("utf-8")
    for old, new in NEWER[feature].items():
        text = text.replace(old, new)
    project = loaded(tmp_path, text)
    expected = simulated(tmp_path / "model.inp", tmp_path)
    assert wds.analyze(project).heads == pytest.approx(expected[0], abs=0.003)
    assert "only EPANET 2.3 knows" in " ".join(project.notices)
    exported(tmp_path, project)
    assert simulated(tmp_path / "out.inp", tmp_path) == expected


def test_leakage_is_solved_and_kept(tmp_path):
    project = loaded(tmp_path, TEXT.replace("[QUALITY]", "[LEAKAGE]\nM2 1.5 0\n[QUALITY]"))
    assert "[LEAKAGE]\nM2 1.5 0" in exported(tmp_path, project)[0]
    heads = wds.analyze(project).heads
    assert heads == pytest.approx(simulated(tmp_path / "out.inp", tmp_path)[0], abs=0.002)
    assert heads["B"] < wds.analyze(wds.load(PUMPED)).heads["B"] - 0.005


def test_a_model_cannot_name_local_files_in_an_export_or_make_the_engine_write_one(tmp_path):
    extra = f"[OPTIONS]\nHydraulics SAVE {tmp_path}/flows.hyd\n[REPORT]\nFile {tmp_path}/report.txt\n[TIMES]"
    project = loaded(tmp_path, TEXT.replace("[TIMES]", extra))
    assert wds.analyze(project).converged
    assert str(tmp_path) not in exported(tmp_path, project)[0]
    assert {path.name for path in tmp_path.iterdir()} == {"model.inp", "out.inp"}


def test_longitude_and_latitude_are_drawn_undistorted_and_written_back(tmp_path):
    def in_degrees(row):
        east, north = float(row[2]) / 111_195 / math.cos(math.radians(60)), float(row[3]) / 111_195
        return f" {row[1]} {10 + east:.8f} {60 + north:.8f}"

    text = re.sub(r"(?m)^ (\w+) +(\d+) +(-?\d+)$", in_degrees, TEXT[TEXT.index("[COORD") :])
    project = loaded(tmp_path, TEXT[: TEXT.index("[COORD")] + text)
    at = {junction.id: junction.position for junction in project.network.junctions}
    assert math.dist(at["A"], at["B"]) / math.dist(at["A"], at["Tap"]) == pytest.approx(400 / 300, rel=1e-3)
    moved = move_nodes(project, {"B"}, (0.0, 0.001))
    exported(tmp_path, moved)
    x, y = wntr.network.WaterNetworkModel(str(tmp_path / "out.inp")).get_node("B").coordinates
    assert (x, y) == pytest.approx((10 + 1060 / 111_195 * 2, 60.001), abs=1e-7)


@pytest.mark.parametrize("count", [5, 600])
def test_a_model_without_coordinates_is_laid_out(tmp_path, count):
    junctions = "".join(f"j{i} 0\n" for i in range(1, count))
    pipes = "".join(f"p{i} j{i // 2} j{i} 100 100 100\n" for i in range(1, count))
    project = loaded(tmp_path, f"[JUNCTIONS]\n{junctions}[RESERVOIRS]\nj0 9\n[PIPES]\n{pipes}")
    assert len({junction.position for junction in project.network.junctions} - {None}) == count - 1


def test_all_faults_come_at_once_with_their_lines(tmp_path):
    text = TEXT
    for old, new in (
        ("HEAD Duty", "HEAD Dutty"),
        ("PRV", "PVR"),
        ("NODE Top", "NODE Tower"),
        ("[EMITTERS]", "[EMITERS]"),
    ):
        text = text.replace(old, new)
    with pytest.raises(wds.InputError) as error:
        loaded(tmp_path, text)
    assert [line.partition(": ")[2][:27] for line in str(error.value).splitlines()] == [
        'curve "Dutty" is not in [CU',
        '"PVR" is not a kind of valv',
        '"Tower" is not a node of th',
        "this row is under [EMITERS]",
    ]
    assert str(error.value).startswith("model.inp, line 30: ")


def test_what_only_epanet_can_fault_is_passed_on_with_its_text(tmp_path):
    with pytest.raises(wds.EngineError, match="Trials many"):
        wds.analyze(loaded(tmp_path, TEXT.replace("[OPTIONS]", "[OPTIONS]\nTrials many")))


def test_a_network_beyond_the_limit_is_refused(tmp_path):
    with pytest.raises(wds.InputError, match="100,001 links; the most is 100,000"):
        loaded(tmp_path, "[JUNCTIONS]\na 0\n[PIPES]\n" + "p a b 1 1 1\n" * 100_001)


def test_a_saved_project_still_holds_the_whole_model(tmp_path):
    wds.save(wds.load(PUMPED), tmp_path / "model.wdsd")
    assert exported(tmp_path, wds.load(tmp_path / "model.wdsd")) == exported(tmp_path, wds.load(PUMPED))
