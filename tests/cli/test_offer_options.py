"""Leaving valves, heads, tanks, pumps and old pipes to the search."""

from pathlib import Path

import pytest

import wdsdesigner as wds
from wdsdesigner.cli.arguments import parse
from wdsdesigner.cli.handing_over import problem_command
from wdsdesigner.model.derived.tanks import storage_tanks

INP = """[JUNCTIONS]|A 0 0|B 0 5|[RESERVOIRS]|R 60|[TANKS]|T1 40 2 0 4 8 0|T2 42 2 0 4 8 0|T3 44 2 0 4 8 0
[PIPES]|P1 A B 500 150 90|P2 B T1 500 150 90|P3 B T2 500 150 90 0 CV|N1 B T3 500 150 90
[PUMPS]|U R A HEAD C|[CURVES]|C 5 10|[OPTIONS]|Units LPS|[END]"""
FILES = {
    "in.inp": INP.replace("|", "\n"),
    "us.inp": INP.replace("|", "\n").replace("LPS", "GPM"),
    "tanks.csv": "volume_m3,cost\n25,14000",
    "pumps.csv": "pump,flow_lps,head_m,cost\nSmall,4,55,2100",
    "linings.csv": "diameter_mm,cost_per_m,roughness\n152,47.5,120",
}


@pytest.fixture(autouse=True)
def files(run):
    for name, text in FILES.items():
        Path(name).write_text(text, "utf-8")


def test_every_offer_reaches_the_project_file(run):
    status, _, told = run(
        """convert in.inp a.wdsd --prv-price 12000 --break-tank-price 0 --source-head R=-5..100ft
        --source-head T1=70..75 --head-price 600 --split-pipes --candidates N* --reline P* --replace P2
        --size-tank T1,T2 --tank-sites T[12] --pick-pump * --reserve-hours 6 --fire-volume 100m3
        --tank-prices tanks.csv --pump-prices pumps.csv --linings linings.csv
        --hydrants B --fire-flow 10 --fire-pressure 7m --hydrant-pressure 14m --closed P2"""
    )
    assert status == 0
    project = wds.load("a.wdsd")
    prices, asked, links = project.prices, project.requirements, project.network.links
    reservoir, *tanks = project.network.sources
    assert (prices.prv, prices.break_tank) == (12000, 0)
    assert (prices.tanks[0].cost, prices.pumps[0].name, prices.linings[0].cost) == (14000, "Small", 47.5)
    assert (reservoir.head, reservoir.max_rise, reservoir.rise_price) == pytest.approx((-5, 35.48, 600))
    assert (tanks[0].head, tanks[0].tank.elevation, tanks[0].ground, tanks[0].max_rise) == (70, 68, 40, 5)
    assert [(t.tank.volume_from_prices, t.tank.site_group) for t in tanks] == [
        *[(True, "Sites 1")] * 2,
        (False, ""),
    ]
    assert [k.id for k in links if k.may_reline] == ["P1", "P2"]
    assert [k.id for k in links if k.may_replace] == ["P2"]
    assert [k.id for k in links if k.device and k.device.pump_from_prices] == ["U"]
    assert (asked.split_pipes, asked.reserve_hours, asked.fire_volume) == (True, 6, 100)
    assert [case.hydrant_pressure for case in asked.load_cases] == [None, 14, None]
    assert "Energy does not count in the choice of pump U" in told
    assert run("convert a.wdsd b.wdsd --hydrant-pressure 20")[0] == 0
    assert [case.hydrant_pressure for case in wds.load("b.wdsd").requirements.load_cases] == [None, 20, None]
    assert run("convert a.wdsd out.csv --table tank-prices")[0] == 0
    assert Path("out.csv").read_text("utf-8-sig").split() == FILES["tanks.csv"].split()
    assert (
        "Its lowest head is 42.00 m" in run("convert a.wdsd b.wdsd --source-head T1=9..80 --head-price 1")[2]
    )


def test_bare_numbers_are_in_the_projects_units_but_the_price_is_by_the_metre(run):
    run("convert us.inp a.wdsd --source-head R=100..200 --head-price 600 --fire-volume 1000")
    project = wds.load("a.wdsd")
    source = project.network.sources[0]
    assert (source.head, source.max_rise, source.rise_price) == pytest.approx((30.48, 30.48, 600))
    assert project.requirements.fire_volume == pytest.approx(3.785411784)


def test_storage_that_is_moved_above_its_supply_stays_storage(run):
    Path("in.inp").write_text(FILES["in.inp"].replace("U R A HEAD C", "[PIPES]\nU R A 9 150 90"), "utf-8")
    run("convert in.inp a.wdsd --source-head T1=90..95 --head-price 1")
    network = wds.load("a.wdsd").network
    assert network.sources[1].tank.is_storage
    assert "T1" in storage_tanks(network)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ("--source-head R=1..2", "--source-head needs --head-price"),
        ("--head-price 5", "--head-price needs --source-head"),
        ("--source-head R=70-130 --head-price 5", "is not ID=LOW..HIGH"),
        ("--source-head R=9..2 --head-price 5", "below its lowest"),
        ("--source-head A=1..2 --head-price 5", '"A" is not a source'),
        ("--source-head R=1..2psi --head-price 5", '--source-head: "2psi" is not a length'),
        ("--source-head R=1..2 --source-head R=1..3 --head-price 5", "given twice"),
        ("--reline P3", "--reline: It takes only open, plain, existing pipes"),
        ("--candidates * --replace P1", "--replace: The network has no open, plain, existing pipes"),
        ("--size-tank R", "--size-tank: It takes only tanks"),
        ("--tank-sites T1", "two tanks or more"),
        ("--tank-sites T1,T2 --tank-sites T2,T3", "already has tank T2"),
        ("--hydrant-pressure 14m", "needs a fire"),
        ("--fire-volume 3psi", "is not a volume"),
        ("--fire-volume=-3", "--fire-volume must be zero or more"),
    ],
)
def test_refusals(run, options, error):
    status, _, told = run(f"convert in.inp a.wdsd {options}")
    assert status == 2
    assert error in told
    assert not Path("a.wdsd").exists()


@pytest.mark.parametrize("price", ["-1", "nan", "inf", "dear"])
def test_a_price_is_zero_or_more(run, capsys, price):
    with pytest.raises(SystemExit):
        run(f"convert in.inp a.wdsd --prv-price={price}")
    assert "is not a number of zero or more" in capsys.readouterr().err


def test_an_offer_without_prices_does_not_run(run):
    status, _, told = run("optimize in.inp --min-pressure 9 --size-tank T1")
    assert status == 2
    assert "There are no tank prices from which to pick tank T1" in told


def test_the_report_repeats_the_offers():
    words = ["optimize", "in.inp", "--tank-prices", "tanks.csv", "--source-head", "R=1..2", "--split-pipes"]
    assert problem_command(parse(words))[1:] == words
