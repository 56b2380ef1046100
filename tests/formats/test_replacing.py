import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import wdsdesigner as wds
from wdsdesigner.formats.files import write_bytes
from wdsdesigner.formats.replacing import replace_files


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def failing_at(call, number, error):
    calls = []

    def instead(*arguments):
        calls.append(arguments)
        if len(calls) == number:
            raise error
        return call(*arguments)

    return instead


@pytest.mark.parametrize("error", [PermissionError(errno.EACCES, "In use"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", range(1, 7))
def test_files_stay_as_they_were_whichever_move_fails(tmp_path, monkeypatch, step, error):
    old = {"a": b"old a", "b": b"old b", "stale": b"index"}
    replace_files({tmp_path / name: data for name, data in old.items()})
    new = {tmp_path / "a": b"a", tmp_path / "b": b"b", tmp_path / "c": b"c", tmp_path / "stale": None}
    monkeypatch.setattr(Path, "replace", failing_at(Path.replace, step, error))
    with pytest.raises((wds.InputError, KeyboardInterrupt)):
        replace_files(new)
    assert contents(tmp_path) == old
    replace_files(new)
    assert contents(tmp_path) == {"a": b"a", "b": b"b", "c": b"c"}


def test_a_disk_that_fills_leaves_both_layers_of_a_shapefile_as_they_were(tmp_path, monkeypatch):
    wds.export(wds.load("hillvillage"), tmp_path / "a.shp")
    old = contents(tmp_path)
    monkeypatch.setattr(os, "fsync", failing_at(os.fsync, 7, OSError(errno.ENOSPC, "No space left")))
    with pytest.raises(wds.InputError, match=r"a_nodes\.dbf: cannot be written: No space left"):
        wds.export(wds.load("network1"), tmp_path / "a.shp")
    assert contents(tmp_path) == old
    wds.export(wds.load("network1"), tmp_path / "a.shp")
    assert set(old) - set(contents(tmp_path)) == {"a.prj", "a_nodes.prj"}


@pytest.mark.skipif(sys.platform == "win32", reason="there a draft is swept only once it is old")
def test_the_draft_of_a_killed_save_is_swept_but_not_that_of_a_living_one(tmp_path):
    script = """
import os, pathlib, sys
from wdsdesigner.formats.files import write_bytes
os.fsync = lambda _: (print(flush=True), input())
write_bytes(pathlib.Path(sys.argv[1]), b"never")
"""
    command = [sys.executable, "-c", script, tmp_path / "a"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        write_bytes(tmp_path / "b", b"b")
        meanwhile = sorted(contents(tmp_path).values())
        other.kill()
    write_bytes(tmp_path / "b", b"b")
    assert (meanwhile, contents(tmp_path)) == ([b"b", b"never"], {"b": b"b"})
