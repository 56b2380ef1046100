"""Nonsense in the prices, offers that lack them, and offers that can do nothing."""

import math
from dataclasses import replace

import pytest
from builders import changed, rated, town

import wdsdesigner as wds
from wdsdesigner.model.checks.faults import project_faults
from wdsdesigner.model.checks.missing import design_faults
from wdsdesigner.model.checks.offers import offer_warnings
from wdsdesigner.model.design import Works
from wdsdesigner.model.edits.offers import (
    offer_pumps,
    offer_relining,
    offer_volumes,
    set_price_table,
    set_prices,
)
from wdsdesigner.model.edits.project import set_limits, set_requirements
from wdsdesigner.model.errors import Topic
from wdsdesigner.model.network import Device, DeviceKind
from wdsdesigner.model.prices import Lining, PumpModel, TankSize

TANK = TankSize(volume=25.0, cost=9000.0)
PUMP = PumpModel(name="A", curve=((0.005, 40.0),), cost=900.0)
LINING = Lining(diameter=0.15, cost=40.0, roughness=120.0)
TOWN = town("S-a a-b b-c c-T")
TOWN = changed(TOWN, "T", tank=wds.Tank(elevation=58.0, min_level=0.0, max_level=4.0, diameter=5.0))
TOWN = changed(TOWN, "S-a", role=wds.LinkRole.EXISTING, device=Device(kind=DeviceKind.PUMP, curve=PUMP.curve))
TOWN = changed(TOWN, "a-b", role=wds.LinkRole.EXISTING, diameter=0.1524, roughness=80.0)


@pytest.mark.parametrize(
    ("prices", "fault"),
    [
        ({"prv": -1.0}, "The price of a PRV must be zero or more"),
        ({"break_tank": math.nan}, "The price of a break-pressure tank must be"),
        ({"tanks": (TANK, replace(TANK, volume=math.inf))}, "in row 2"),
        ({"tanks": (TANK, replace(TANK, cost=1.0))}, "25.0 m³ twice"),
        ({"pumps": (PUMP, PUMP)}, '"A" twice'),
        ({"pumps": (replace(PUMP, curve=()),)}, "a duty point or a curve"),
        ({"pumps": (replace(PUMP, curve=((0.0, 9.0), (0.1, 9.0))),)}, "a lift that falls"),
        ({"pumps": (replace(PUMP, efficiency=75.0),)}, "an efficiency of 1 to 100%"),
        ({"linings": (replace(LINING, roughness=0.0),)}, "in row 1"),
        ({"linings": (LINING, LINING)}, "150.0 mm twice"),
    ],
)
def test_nonsense_in_the_prices(prices, fault):
    (found,) = project_faults(set_prices(TOWN, **prices))
    assert fault in found.message


def test_nonsense_in_a_reserve_or_a_stick():
    sticks = (replace(TOWN.catalogue[0], stick_length=0.0),)
    found = project_faults(set_requirements(replace(TOWN, catalogue=sticks), reserve_hours=-1.0))
    assert [fault.topic for fault in found] == [Topic.REQUIREMENTS, Topic.CATALOGUE]


def test_what_is_offered_needs_its_prices():
    project = offer_relining(offer_pumps(offer_volumes(TOWN, ["T"]), ["S-a"]), ["a-b"])
    project = set_prices(project, linings=(replace(LINING, diameter=0.2),))
    assert [(fault.message, fault.topic) for fault in design_faults(project)] == [
        ("There are no tank prices from which to pick tank T.", Topic.PRICES),
        ("There are no pump prices from which to pick pump S-a.", Topic.PRICES),
        ("To reline pipe a-b, the linings need a row for 152.4 mm.", Topic.PRICES),
    ]
    assert not design_faults(set_prices(project, tanks=(TANK,), pumps=(PUMP,), linings=(LINING,)))


def warnings(project):
    return " ".join(map(str, offer_warnings(project)))


def test_offers_that_can_do_nothing():
    assert not warnings(TOWN)
    valves = set_prices(TOWN, prv=1.0)
    assert "no maximum pressure" in warnings(valves)
    assert not warnings(set_limits(valves, max_pressure=90.0)) + warnings(rated(valves, [90.0] * 5))
    pumps = set_prices(offer_pumps(TOWN, ["S-a"]), pumps=(PUMP,))
    assert "Energy does not count" in warnings(set_requirements(pumps, whole_life=wds.WholeLife()))
    assert not warnings(set_requirements(pumps, whole_life=wds.WholeLife(energy_price=0.2)))
    assert "Raising source S has no price" in warnings(changed(TOWN, "S", max_rise=5.0))
    assert "linings are not used" in warnings(set_prices(TOWN, linings=(LINING,)))
    tanks = set_requirements(set_prices(offer_volumes(TOWN, ["T"]), tanks=(TANK,)), steady_only=True)
    assert "any volume will do" in warnings(tanks)
    assert not warnings(set_requirements(tanks, reserve_hours=4.0))


def test_designs_keep_to_a_pump_that_is_renamed():
    project = replace(set_prices(TOWN, pumps=(PUMP,)), kept=(wds.Design(works=Works(pumps={"S-a": "A"})),))
    assert set_price_table(project, "pumps", [replace(PUMP, name="B")]).kept[0].works.pumps == {"S-a": "B"}
