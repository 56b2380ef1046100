import re

from paths import ROOT

from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.hydraulics.solver.kernels.jit import compiled_sources


def test_a_change_to_any_kernel_gives_a_new_cache():
    sources = (ROOT / "wdsdesigner").rglob("*.py")
    kernels = {path for path in sources if re.search(r"(?m)^@(kernel|entry_point)", path.read_text("utf-8"))}
    assert kernels
    assert kernels <= set(compiled_sources())
    assert toolkit.__file__ in map(str, compiled_sources())
