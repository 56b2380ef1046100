import os
import threading
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from paths import ROOT

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("WDSDESIGNER_DATA", ROOT.parent / "shared"))
    if not folder.is_dir():
        pytest.skip(f"third-party data is not in {folder}; set WDSDESIGNER_DATA")
    return folder


def pytest_sessionstart():
    """This runs before the workers start too, so that they do not each compile the kernels."""
    from wdsdesigner.search.warm_up import warm_up

    warm_up()


@pytest.fixture(autouse=True)
def own_state_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("WDSDESIGNER_STATE", str(tmp_path_factory.mktemp("state")))


@pytest.fixture
def user(qtbot, monkeypatch, no_leaked_threads):
    from window_user import User

    user = User(qtbot, monkeypatch)
    yield user
    user.leave()


@pytest.fixture(autouse=True)
def no_leaked_threads():
    yield
    assert not [t.name for t in threading.enumerate() if t.name.startswith(("solver", "background"))]
