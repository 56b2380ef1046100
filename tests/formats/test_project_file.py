import pytest
from builders import changed, town, written

import wdsdesigner as wds


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 6', '"version": 99', "a newer WDS Designer"),
        ('"length": 500.0', '"length": "far"', r"project.network.links.0.length"),
        ('"length": 500.0', '"length": NaN', "finite"),
        ('"max_velocity"', '"max_speed"', "max_speed: unknown key"),
        ('"catalogue": [', '"catalogue": ', "line .*damaged"),
    ],
)
def test_a_damaged_project_says_where(tmp_path, old, new, message):
    wds.save(town("S-a"), tmp_path / "a.wdsd")
    with pytest.raises(wds.InputError, match=message):
        wds.load(written(tmp_path, "b.wdsd", (tmp_path / "a.wdsd").read_text().replace(old, new)))


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "a.wdsd"
    wds.save(town("S-a"), path)
    with pytest.raises(wds.InputError, match="finite"):
        wds.save(changed(town("S-b"), "b", elevation=float("nan")), path)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(wds.InputError, match="No space left"):
        wds.save(town("S-b"), path)
    assert wds.load(path) == town("S-a")
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("model.checks.faults.MOST_ELEMENTS", "over 2 nodes or links"),
        ("formats.project_file.LARGEST_FILE", "MB"),
    ],
)
def test_a_project_that_would_not_open_is_not_saved(tmp_path, monkeypatch, limit, message):
    wds.save(town("S-a"), tmp_path / "a.wdsd")
    monkeypatch.setattr(f"wdsdesigner.{limit}", 2)
    with pytest.raises(wds.InputError, match=f"would not open.*{message}"):
        wds.save(town("S-a a-b"), tmp_path / "a.wdsd")
    assert wds.load(tmp_path / "a.wdsd") == town("S-a")
