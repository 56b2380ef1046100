"""The cache of compiled kernels, when it is damaged or cannot be written to."""

import errno

import pytest

from wdsdesigner.hydraulics.solver.kernels import jit
from wdsdesigner.search import warm_up


def doubled(number):
    return 2 * number


def compilations():
    """In a new start of the program."""
    compiled = jit.entry_point(doubled)
    assert compiled(21) == 42
    return sum(compiled.stats.cache_misses.values())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for module in (jit, warm_up):
        monkeypatch.setattr(module, "cache_folder", lambda: tmp_path)
    assert compilations() == 1
    (tmp_path / "complete").touch()
    return tmp_path


def with_a_bit_changed(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_heals(folder, pattern):
    for damage in (lambda _: b"", lambda data: data[:40], lambda _: b"garbage" * 9, with_a_bit_changed):
        (path,) = folder.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert not warm_up.is_compiled()
        assert (compilations(), compilations(), warm_up.is_compiled()) == (1, 0, True)


def test_a_read_only_cache_is_used_and_its_damage_is_borne(folder, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr("tempfile.TemporaryFile", refuse)  # permissions would not hold root back
    monkeypatch.setattr("subprocess.Popen", lambda *_, **__: pytest.fail("its work could not be kept"))
    assert (compilations(), warm_up.is_compiled()) == (0, True)
    next(folder.rglob("*.nbc")).write_bytes(b"")
    assert (warm_up.compile_aside(), compilations()) == (True, 1)
    assert f"{folder} cannot be written to" in warm_up.compiling_notice()
