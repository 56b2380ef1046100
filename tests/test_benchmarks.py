"""The benchmarks use private names and are too slow to run here, so at least their imports must hold."""

import runpy

import pytest
from paths import ROOT

BENCHMARKS = ROOT / "benchmarks"


@pytest.mark.parametrize("script", sorted(BENCHMARKS.glob("*.py")), ids=lambda path: path.name)
def test_a_benchmark_loads(script, monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    assert runpy.run_path(script)["__doc__"]
