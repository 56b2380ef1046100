"""A borehole, a tower with a rival site and a village down a slope, with a design that has every work."""

from dataclasses import replace

from builders import catalogue

import wdsdesigner as wds
from wdsdesigner.model.design import Valve, Works
from wdsdesigner.model.network import Device, DeviceKind, Switching, Tank
from wdsdesigner.model.prices import Prices, PumpModel, TankSize

JUNCTIONS = {  # x, y, ground, L/s
    "out": (-500, 0, 100, 0),
    "a": (400, 0, 120, 2),
    "b": (1000, 0, 60, 2),
    "c": (1000, -400, 55, 2),
    "d": (1600, 0, 10, 2),
    "e": (1400, -400, 50, 1),
}
ROUTES = {
    "rise": ("out", "T", 500),
    "rise2": ("out", "U", 580),
    "P1": ("T", "a", 400),
    "P1u": ("U", "a", 500),
    "P2": ("a", "b", 600),
    "P3": ("b", "c", 400),
    "P4": ("b", "d", 600),
    "P5": ("c", "e", 400),
    "P6": ("e", "d", 450),
}
WORKS = Works(
    rises={"T": 8.0},
    volumes={"T": 200.0},
    sites=("T",),
    pumps={"Lift": "SP 46"},
    valves=(
        Valve(link="P2", share=1.0, is_forward=True, setting=35.0),
        Valve(link="P4", share=0.25, is_forward=True, is_tank=True),
    ),
    cuts={"P4": (0.25,), "P2": (0.4,)},
    dead_ends={"P6": "d"},
)
MILLIMETRES = {
    "rise": 150,
    "P1": 150,
    "P2": 150,
    "P2.2": 100,
    "P3": 100,
    "P4": 80,
    "P4.2": 80,
    "P5": 80,
    "P6": 80,
}
DESIGN = wds.Design(name="Full", diameters={k: mm / 1000 for k, mm in MILLIMETRES.items()}, works=WORKS)


def _site(name, y):
    tank = Tank(elevation=142.0, min_level=0.0, max_level=4.0, diameter=5.0, is_storage=True)
    tank = replace(tank, volume_from_prices=True, site_group="Tower")
    return wds.Source(
        id=name,
        head=145.0,
        tank=tank,
        position=(0.0, y),
        ground=140.0,
        cost=0.0,
        max_rise=15.0,
        rise_price=900.0,
    )


def hillside():
    pump = Device(
        kind=DeviceKind.PUMP,
        cost=1000.0,
        pump_from_prices=True,
        curve=((0.012, 70.0),),
        switching=Switching(tank="T", on_below=2.0, off_above=3.8),
    )
    network = wds.Network(
        junctions=tuple(
            wds.Junction(id=n, position=(x, y), elevation=z, demands=(wds.Demand(flow=q / 1000),))
            for n, (x, y, z, q) in JUNCTIONS.items()
        ),
        sources=(
            wds.Source(id="Well", head=85.0, position=(-700.0, 0.0)),
            _site("T", 0.0),
            _site("U", 300.0),
        ),
        links=(
            wds.Link(
                id="Lift",
                start="Well",
                end="out",
                length=0.0,
                role=wds.LinkRole.EXISTING,
                device=pump,
                switched=True,
            ),
            *(wds.Link(id=k, start=a, end=b, length=float(m)) for k, (a, b, m) in ROUTES.items()),
        ),
    )
    prices = Prices(
        prv=12_000.0,
        break_tank=5_000.0,
        tanks=(TankSize(volume=100.0, cost=30_000.0), TankSize(volume=200.0, cost=45_000.0)),
        pumps=(PumpModel(name="SP 46", curve=((0.013, 72.0),), cost=7_000.0),),
    )
    asked = wds.Requirements(
        limits=wds.Limits(min_pressure=20.0), max_static_pressure=100.0, split_pipes=True
    )
    return wds.Project(
        name="Hillside", network=network, catalogue=catalogue(), requirements=asked, prices=prices
    )
