import json

import pytest

import wdsdesigner as wds
from wdsdesigner.cli import main


def test_all_of_it_from_the_command_line_and_through_a_project_file(tmp_path, capsys):
    options = """--night --hydrants 1,[23] --fire-flow 20L/s --fire-pressure 14m --closed LINK
    --survive-break 70% --break-pressure 20m --max-head-loss 200m/km --whole-life 25 --discount-rate 4%"""
    link = wds.load("network1").network.links[0].id
    assert (
        main(["convert", "network1", str(tmp_path / "a.wdsd"), *options.replace("LINK", link).split()]) == 0
    )
    asked = wds.load(tmp_path / "a.wdsd").requirements
    assert [(case.name, case.hydrants) for case in asked.load_cases[1:]] == [
        ("Night", ()),
        ("Fire", tuple("123")),
        ("Closure", ()),
    ]
    assert (
        asked.breaks.demand_share,
        asked.whole_life.discount_rate,
        asked.limits.max_gradient,
    ) == pytest.approx((0.7, 0.04, 0.2))
    files = ["--out", str(tmp_path / "a.inp"), "--case", "Fire at 2", "--front", str(tmp_path / "a.csv")]
    capsys.readouterr()
    assert (
        main(
            [
                "optimize",
                str(tmp_path / "a.wdsd"),
                "--evaluations",
                "3000",
                "--trade-off",
                "entropy",
                "--explain",
                "--json",
                *files,
            ]
        )
        == 0
    )
    result = json.loads(capsys.readouterr().out)
    assert result["profile"][-1]["node"] == result["critical_node"]
    assert set(result["short_after_break_lps"].values()) == {0}
    assert (tmp_path / "a.csv").read_text().startswith("cost,infeasibility,entropy,")
    assert "Load case: Fire at 2" in (tmp_path / "a.inp").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--hydrants 1,99 --fire-flow 1 --fire-pressure 1", '--hydrants: No ID matches "99"'),
        ("--hydrants 1", "needs all of"),
        ("--break-pressure 9", "--break-pressure needs --survive-break"),
        ("--min-velocity 3 --max-velocity 2", "below the maximum"),
        ("--case Flood", 'no load case "Flood"'),
    ],
)
def test_a_requirement_is_never_half_taken(capsys, options, message):
    assert main(["optimize", "network1", *options.split()]) == 2
    assert message in capsys.readouterr().err
