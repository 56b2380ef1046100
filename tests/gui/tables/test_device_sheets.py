"""Imported pumps and valves in their tables, and what EPANET and wntr read back after an edit."""

import epanet.toolkit as en
import pytest
from builders import inp_project
from epanet_judge import opened

import wdsdesigner as wds
from wdsdesigner.gui.tables.sheet import Cell
from wdsdesigner.gui.tables.sheets.context import SheetContext
from wdsdesigner.gui.tables.sheets.patterns import pattern_sheet
from wdsdesigner.gui.tables.sheets.pumps import pump_sheet
from wdsdesigner.gui.tables.sheets.tanks import tank_sheet
from wdsdesigner.gui.tables.sheets.valves import valve_sheet
from wdsdesigner.model.edits.network import delete
from wdsdesigner.model.edits.patterns import give_usual_pattern
from wdsdesigner.model.errors import InputError

MODEL = (
    "[JUNCTIONS]|a 0 0|b 10 1|c 0 0|d 0 1|[RESERVOIRS]|R 5|[TANKS]|T 50 2 0 4 30 0|"
    "[PIPES]|1 a T 500 150 130|2 T b 500 150 130|N3 c d 100 100 130|"
    "[PUMPS]|U R a HEAD U {pump}|[VALVES]|V b c 100 PRV 35 0|[CURVES]|U 5 60|[PATTERNS]|slow 1 0.9|{more}"
)
BY_LEVEL = "[CONTROLS]|LINK U OPEN IF NODE T BELOW 1|LINK U CLOSED IF NODE T ABOVE 3"


def model(folder, more="", pump=""):
    return inp_project(folder, MODEL.format(more=more, pump=pump))


def shown(sheet_of, project):
    sheet = sheet_of(SheetContext(project, None, None))
    return {column.title: column.text(sheet.rows[0]) for column in sheet.columns}


def typed(sheet_of, project, texts):
    sheet = sheet_of(SheetContext(project, None, None))
    titles = [column.title for column in sheet.columns]
    return sheet.filled(project, [Cell(0, titles.index(title), text) for title, text in texts.items()])


def exported(project, folder):
    wds.export(project, folder / "out.inp", wds.Design(diameters={"N3": 0.1}))
    return folder / "out.inp"


def speeds_by_the_hour(path):
    speeds = {}
    with opened(path) as epanet:
        en.settimeparam(epanet, en.DURATION, 23 * 3600)
        pump, step = en.getlinkindex(epanet, "U"), 1
        en.openH(epanet)
        en.initH(epanet, 0)
        while step:
            hour = en.runH(epanet) // 3600
            speeds[hour] = en.getlinkvalue(epanet, pump, en.SETTING) * en.getlinkvalue(
                epanet, pump, en.STATUS
            )
            step = en.nextH(epanet)
    return speeds


def test_the_files_values_are_shown_and_an_edit_replaces_them(tmp_path):
    import wntr

    project = model(tmp_path, BY_LEVEL)
    titles = ("Duty flow", "Duty lift", "Switched by", "On below", "Off above")
    assert [shown(pump_sheet, project)[title] for title in titles] == ["5.00", "60.00", "T", "1.00", "3.00"]
    edits = {"Curve (L/s @ m)": "0@80 6@62 9@40", "Off above": "3.5", "Efficiency": "62"}
    project = typed(tank_sheet, typed(pump_sheet, project, edits), {"Tank": "Tower"})
    read = wntr.network.WaterNetworkModel(str(exported(project, tmp_path)))
    assert read.get_link("U").get_pump_curve().points == [(0, 80), (0.006, 62), pytest.approx((0.009, 40))]
    assert len(read.control_name_list) == 2
    again = shown(pump_sheet, wds.load(tmp_path / "out.inp"))
    assert [again[title] for title in (*edits, "Switched by")] == ["0@80 6@62 9@40", "3.50", "62", "Tower"]
    assert shown(pump_sheet, delete(project, ["Tower"], []))["Switched by"] == "Always on"


@pytest.mark.parametrize(("start", "running"), [("12 AM", [0, 1, 12, 22, 23]), ("6 AM", [6, 16, 17, 18, 19])])
def test_hours_hold_over_midnight_from_any_start_and_despite_a_speed_pattern(tmp_path, start, running):
    import wntr

    project = model(tmp_path, f"{BY_LEVEL}|[TIMES]|Start ClockTime {start}", "SPEED 0.95 PATTERN slow")
    assert shown(pump_sheet, project)["Switched by"] == "The file"
    project = typed(pump_sheet, project, {"Hours": "22:00-2:00, 12-13"})
    speeds = speeds_by_the_hour(exported(project, tmp_path))
    assert {hour: speed for hour, speed in speeds.items() if speed} == pytest.approx(
        dict.fromkeys(running, 0.95)
    )
    assert [hour for hour in (0, 1, 6, 12) if wds.analyze(project, at=hour * 3600).flows["U"] > 1e-5] == [
        hour for hour in (0, 1, 6, 12) if hour in running
    ]
    assert len(wntr.network.WaterNetworkModel(str(tmp_path / "out.inp")).control_name_list) == 4


def test_our_own_hours_are_read_back(tmp_path):
    project = typed(pump_sheet, model(tmp_path), {"Hours": "0:30-12:15 22:00-24:00"})
    assert project.network.links[3].switched
    assert shown(pump_sheet, wds.load(exported(project, tmp_path)))["Hours"] == "0:30-12:15 22:00-0:00"


def test_what_a_rule_or_a_control_would_undo_is_refused(tmp_path):
    rule = "[RULES]|RULE night|IF TANK T LEVEL ABOVE 3|THEN PUMP U STATUS IS CLOSED"
    project = model(tmp_path, f"{rule}|[CONTROLS]|LINK V 20 AT TIME 5|[ENERGY]|Global Pattern slow")
    with pytest.raises(InputError, match="rule night would undo"):
        typed(pump_sheet, project, {"Switched by": "T"})
    with pytest.raises(InputError, match="controls or rules would undo"):
        typed(valve_sheet, project, {"Setting": "30"})
    with pytest.raises(InputError, match="The file uses pattern slow"):
        typed(pattern_sheet, project, {"Pattern": "fast"})


@pytest.mark.parametrize(
    "options",
    ["", "Pressure KPA", "Units GPM", "Units GPM|Specific Gravity 1.1", "Pressure FEET", "Pressure BAR"],
)
def test_a_setting_is_what_epanet_holds_in_any_unit(tmp_path, options):
    project = model(tmp_path, f"[STATUS]|V 0.5|[OPTIONS]|{options}")
    unit = SheetContext(project, None, None).units.pressure

    def held(project):
        state = wds.analyze(wds.load(exported(project, tmp_path)))
        return unit.from_si(state.heads["c"])

    assert float(shown(valve_sheet, project)["Setting"]) == pytest.approx(held(project), abs=0.006)
    assert held(typed(valve_sheet, project, {"Setting": "12"})) == pytest.approx(12, abs=0.001)


def test_a_break_pressure_tank_comes_back_as_one(tmp_path):
    project = wds.load(exported(typed(valve_sheet, model(tmp_path), {"Kind": "Break"}), tmp_path))
    assert (shown(valve_sheet, project)["Kind"], shown(valve_sheet, project)["Setting"]) == (
        "Break-pressure tank",
        "0.00",
    )


def test_a_usual_pattern_keeps_to_the_clock_of_the_model(tmp_path):
    project = model(tmp_path, "[TIMES]|Pattern Timestep 2:00|Pattern Start 2:00")
    factors = give_usual_pattern(project, "Village", {"d"}, start_clock=6 * 3600).network.patterns["Village"]
    assert (len(factors), factors[1], sum(factors)) == (12, 2.3, pytest.approx(12))
