"""The prices of tanks, pumps and linings, and the lengths of sticks."""

from dataclasses import astuple

import openpyxl
import pytest
from builders import town
from table_files import imported, workbook

import wdsdesigner as wds
from wdsdesigner.formats.tables.exporting import write_tables

TOWN = town("S-a")


@pytest.mark.parametrize(
    ("text", "sizes", "notice"),
    [
        ("volume_m3,cost\n25,14000\n50,22500.5", [(25, 14000), (50, 22500.5)], ""),
        (
            "Tanks\nCapacity (litres);Price each (€)\n5 000;1.240,50\n10 000;2.100,00",
            [(5, 1240.5), (10, 2100)],
            "",
        ),
        ('Size (US gal),Installed cost\n"10,000","$52,000.00"', [(37.85411784, 52000)], ""),
        ("Volume,Price\n5 kL,900\n0.1 ML,9000", [(5, 900), (100, 9000)], ""),
        ("Volume,Price\n5,900", [(5, 900)], "was read in m³"),
        ("Volume (m³),Price per m³\n20,300", [(20, 6000)], "times its rate"),
        ("Volume (m³),Price,Price per m³\n20,6001,300", [(20, 6001)], "was not used"),
        (
            "min_litres,max_litres,base_rs,rs_per_litre_above_min\n0,20000,0,10.5\n20000,50000,210000,4",
            [(20, 210000), (50, 330000)],
            "one size, at its top",
        ),
    ],
)
def test_tank_prices(tmp_path, text, sizes, notice):
    project, notices = imported(tmp_path, "tank_prices", text, TOWN)
    assert list(map(astuple, project.prices.tanks)) == [pytest.approx(size) for size in sizes]
    assert notice in notices if notice else not notices


@pytest.mark.parametrize(
    "content",
    [
        "pump,flow_lps,head_m,cost,efficiency\nA,5,40,900,\nB,0,60,2000,72\nB,10,45,2000,72",
        "Model;Q (m³/h);H (m);Price (€);Efficiency\nA;18;40;900\nB;36;45;2000;72%\n;0;60;;",
        "Pump,Flow (L/min),Head (m),Cost,Eff (%)\nA,300,40,900,\nB,0,60,,70\nb,600,45,2000,74",
        workbook(
            Sheet=[
                ["Model", "Duty flow (l/s)", "Duty lift (m)", "Price", "Efficiency"],
                ["A", 5, 40, 900],
                ["B", 0, 60, 2000, (0.72, "0%")],
                ["B", 10, 45],
            ]
        ),
    ],
    ids=["own headers", "a maker's", "by point", "workbook"],
)
def test_a_pump_has_a_duty_point_or_a_row_for_each_point(tmp_path, content):
    first, second = imported(tmp_path, "pump_prices", content, TOWN)[0].prices.pumps
    assert astuple(first) == ("A", (pytest.approx((0.005, 40)),), 900, None)
    assert astuple(second) == ("B", ((0, 60), pytest.approx((0.01, 45))), 2000, pytest.approx(0.72))


def test_linings_in_other_units(tmp_path):
    project, _ = imported(tmp_path, "linings", "Diameter (in),Relining cost ($/ft),C\n6,15.24,120", TOWN)
    assert astuple(project.prices.linings[0]) == pytest.approx((0.1524, 50, 120))
    assert "was read per m" in imported(tmp_path, "linings", "diameter_mm,cost,roughness\n80,9,120", TOWN)[1]


PUMPS = "pump,flow_lps,head_m,cost,efficiency\n"


@pytest.mark.parametrize(
    ("kind", "text", "error"),
    [
        ("tank_prices", "volume_m3,cost\n25,1\n25,2", "row 3: this volume is also in row 2"),
        ("tank_prices", "volume_m3,cost\n0,1", 'row 2: volume "0" must be above zero'),
        ("tank_prices", "volume_m3,cost\n5,-1", 'row 2: cost "-1" must be zero or more'),
        ("tank_prices", "volume_m3,cost\n5,", "row 2: the cost is missing"),
        ("tank_prices", "Volume (barrels),cost\n5,1", "the unit of column .* is not known"),
        ("tank_prices", "volume_m3,cost per year\n5,1", "the whole price of one"),
        ("tank_prices", "min_m3,max_m3,rate per m3\n0,5,1", "bands need a column for the cost"),
        ("tank_prices", "min_m3,max_m3,base\n9,5,1", "is above the band's end"),
        ("pump_prices", PUMPS + "A,1,40,9,\nA,2,41,9,", 'row 2: pump "A" needs a lift that falls'),
        ("pump_prices", PUMPS + "A,0,40,9,", "a flow and a lift above zero"),
        ("pump_prices", PUMPS + "A,1,40,9,\nA,2,30,8,", "one cost in row 2 and another in row 3"),
        ("pump_prices", PUMPS + "A,1,40,,", 'pump "A" has no cost'),
        ("pump_prices", PUMPS + ",1,40,9,", "name is missing"),
        ("pump_prices", PUMPS + "A,1,40,9,120", "between 1 and 100%"),
        ("pump_prices", "pump,flow_lps,cost\nA,1,9", "no column was found for the head"),
        ("linings", "diameter_mm,cost_per_m,roughness\n150,9,0.1", "cannot be a Hazen-Williams C"),
        ("linings", "diameter_mm,cost_per_m,roughness\n0.15,9,120", "Check the column's unit"),
        ("linings", "diameter_mm,price each,roughness\n150,9,120", "is for a piece"),
    ],
)
def test_refusals_name_the_place(tmp_path, kind, text, error):
    with pytest.raises(wds.InputError, match=error):
        imported(tmp_path, kind, text, TOWN)


def test_the_benchmarks_tables(tmp_path, data):
    folder = data / "benchmarks"
    linings = imported(tmp_path, "linings", (folder / "TRN.relining.csv").read_bytes(), TOWN)[
        0
    ].prices.linings
    assert (len(linings), astuple(linings[4])) == (6, pytest.approx((0.356, 60.7, 120)))
    tanks = imported(tmp_path, "tank_prices", (folder / "JAL.tanks.csv").read_bytes(), TOWN)[0].prices.tanks
    assert (len(tanks), astuple(tanks[0]), astuple(tanks[-1])) == (10, (25, 611750), (2000, 9819750))


def test_a_workbook_has_only_the_price_tables_that_have_rows(tmp_path):
    project = imported(tmp_path, "tank_prices", "volume_m3,cost\n25,14000", TOWN)[0]
    write_tables(project, tmp_path / "all.xlsx")
    assert openpyxl.load_workbook(tmp_path / "all.xlsx").sheetnames[3:] == ["Catalogue", "Tank prices"]


@pytest.mark.parametrize(
    ("columns", "cells", "stick"),
    [
        ("Price per m", "5", None),
        ("Price per 6 m length", "30", 6),
        ("Price per 20 ft stick", "30.48", 6.096),
        ("Price per 100 ft", "152.4", None),
        ("Price per 100 m coil", "500", None),
        ("Price per m,Length (m)", "5,5.8", 5.8),
        ("Price per m,Stick length (m)", "5,24", 24),
        ("Price per m,Length (m)", "5,6/12", None),
    ],
)
def test_sticks_are_told_from_coils(tmp_path, columns, cells, stick):
    project, _ = imported(tmp_path, "catalogue", f"diameter_mm,roughness,{columns}\n100,130,{cells}", TOWN)
    assert (project.catalogue[0].cost, project.catalogue[0].stick_length) == (pytest.approx(5), stick)
