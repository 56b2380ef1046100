"""Full disks, errors of our own, signals, and outputs that would land on inputs."""

import errno
import json
import os
import signal
import tempfile
from pathlib import Path

import pytest
from gis_layers import CROSS, layer

import wdsdesigner as wds
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.search.default.population import DefaultSearch

SEARCH = "optimize network1 --json --out d.inp --front f.csv"
FULL = OSError(errno.ENOSPC, "No space left on device")


def fail(*_, **__):
    raise ZeroDivisionError("a slip")


def once_a_design_is_verified(monkeypatch, act):
    """Do this before each further step of the search."""
    assess, step, verified = Judge.assess, DefaultSearch.step, []

    def noting(*arguments, **options):
        verdict = assess(*arguments, **options)
        verified.extend([verdict.cost] if verdict.feasible else [])
        return verdict

    def stepping(search, left):
        if verified:
            act()
        return step(search, left)

    monkeypatch.setattr(Judge, "assess", noting)
    monkeypatch.setattr(DefaultSearch, "step", stepping)
    return verified


def fill(monkeypatch, folder):
    write = Path.write_text

    def writing(path, *arguments, **options):
        if path.is_relative_to(folder):
            raise FULL
        return write(path, *arguments, **options)

    monkeypatch.setattr(Path, "write_text", writing)


def assert_handed_over(out):
    result = json.loads(out)
    assert result["feasible"]
    built = {link for link, diameter in result["diameter_mm"].items() if diameter}
    assert {link.id for link in wds.load("d.inp").network.links} == built
    assert float(Path("f.csv").read_text().splitlines()[-1].split(",")[0]) == pytest.approx(result["cost"])
    return result


def test_the_cache_stands_in_for_a_full_temporary_folder(run, tmp_path, monkeypatch):
    (tmp_path / "full").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "full"))
    monkeypatch.setenv("WDSDESIGNER_CACHE", str(tmp_path / "cache"))
    fill(monkeypatch, tmp_path / "full")
    status, out, _ = run(f"{SEARCH} --evaluations 2000")
    assert status == 0
    assert_handed_over(out)
    assert [*(tmp_path / "full").iterdir(), *(tmp_path / "cache").iterdir()] == []


def test_workbooks_need_no_temporary_folder(run, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    monkeypatch.setenv("WDSDESIGNER_CACHE", str(tmp_path / "cache"))
    assert run("convert network1 a.xlsx")[0] == run(f"{SEARCH} --evaluations 2000 --workbook b.xlsx")[0] == 0
    assert sorted(path.name for path in tmp_path.glob("*.xlsx")) == ["a.xlsx", "b.xlsx"]


def test_with_no_room_anywhere_the_design_in_hand_is_handed_over(run, tmp_path, monkeypatch):
    monkeypatch.setenv("WDSDESIGNER_CACHE", str(tmp_path / "cache"))
    verified = once_a_design_is_verified(monkeypatch, lambda: fill(monkeypatch, tmp_path.anchor))
    status, out, err = run(SEARCH.replace("network1", "network2 --layout looped --evaluations 300000"))
    assert (status, assert_handed_over(out)["cost"] in verified) == (3, True)
    assert "No space left on device. Make room, or set TMPDIR" in err
    assert "Traceback" not in err


def test_an_error_in_the_search_keeps_the_best_design_and_is_logged(run, monkeypatch):
    verified = once_a_design_is_verified(monkeypatch, fail)
    status, out, err = run(SEARCH)
    assert (status, assert_handed_over(out)["cost"]) == (3, min(verified))
    assert "ZeroDivisionError: a slip\nThe search ended early" in err
    assert "Traceback" in Path(os.environ["WDSDESIGNER_STATE"], "errors.log").read_text()
    verified.clear()
    with pytest.raises(wds.EngineError, match="a slip") as caught:
        wds.optimize(wds.load("network1"))
    assert caught.value.result.best.cost == min(verified)


def test_an_error_in_the_last_report_keeps_what_the_search_found(run, monkeypatch):
    monkeypatch.setattr(Judge, "with_disputes", fail)
    monkeypatch.setattr("wdsdesigner.search.run.Run._front_points", fail)
    status, out, _ = run(f"{SEARCH} --evaluations 2000")
    assert (status, assert_handed_over(out)["evaluations"]) == (3, 2000)


def test_an_error_with_nothing_in_hand_has_its_own_status(run, monkeypatch):
    monkeypatch.setattr("wdsdesigner.api.load", fail)
    status, out, err = run("analyze network1")
    assert (status, out, err.splitlines()[0]) == (3, "", "Something went wrong: ZeroDivisionError: a slip")


def test_one_output_that_fails_costs_no_other(run, monkeypatch):
    def no_room(*_):
        raise wds.InputError("d.inp: cannot be written")

    monkeypatch.setattr("wdsdesigner.reports.exports.export_inp", no_room)
    status, out, err = run(f"{SEARCH} --evaluations 2000")
    assert (status, json.loads(out)["feasible"], Path("f.csv").exists()) == (2, True, True)
    monkeypatch.setattr("wdsdesigner.cli.commands.explain", fail)
    monkeypatch.setattr("wdsdesigner.reports.exports.export_front", fail)
    status, out, err = run(f"{SEARCH} --evaluations 2000 --workbook w.xlsx --explain")
    assert (status, json.loads(out)["feasible"], Path("w.xlsx").exists()) == (3, True, True)
    assert "d.inp was not written" in err
    assert "f.csv was not written" in err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_search_and_keeps_its_result(run, monkeypatch, number):
    usual = signal.getsignal(number)
    once_a_design_is_verified(monkeypatch, lambda: signal.raise_signal(number))
    status, out, _ = run(f"{SEARCH} --time 100")
    assert (status, assert_handed_over(out)["seconds"] < 100, signal.getsignal(number)) == (0, True, usual)


def test_sigterm_during_a_save_leaves_no_draft(run, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGTERM))
    assert (run("convert network1 a.wdsd")[0], list(tmp_path.iterdir())) == (130, [])


@pytest.mark.parametrize(
    ("source", "line", "message"),
    [
        ("town_nodes.shp", "convert town_nodes.shp town.shp", "its town_nodes.shp would replace the input"),
        ("town.shp", "convert town.shp town.SHP", "would replace the input"),
        ("town.dxf", "convert town.dxf town.shp", "its town.prj would replace the input"),
        ("a.shp", "optimize network1 --out b.shp --front b_nodes.dbf", "already uses b_nodes.dbf"),
    ],
)
def test_no_part_of_an_output_replaces_a_part_of_an_input(run, tmp_path, source, line, message):
    layer(tmp_path / source, CROSS)
    (tmp_path / source).with_suffix(".prj").touch()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, err = run(line)
    assert (status, message in err) == (2, True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_project_is_updated_in_place(run):
    assert run("convert network1 a.wdsd")[0] == run("convert a.wdsd a.wdsd --layout looped")[0] == 0
    assert wds.load("a.wdsd").requirements.layout == "looped"
