import pytest

from wdsdesigner.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, *paths):
        status = main([*line.split(), *map(str, paths)])
        return status, *capsys.readouterr()

    return run
