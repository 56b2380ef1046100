import numpy as np
import pytest
import wntr
from builders import changed, design, extended, loss, town

import wdsdesigner as wds
from wdsdesigner.model.edits.network import delete
from wdsdesigner.model.settings import TradeOff


def test_todinis_index_with_a_pump_matches_wntr(tmp_path):
    project, chosen = network_without_tank(), design("A-x x-y", 100)
    wds.export(project, tmp_path / "a.inp", chosen, case="Design demand")
    model = wntr.network.WaterNetworkModel(str(tmp_path / "a.inp"))
    result = wntr.sim.EpanetSimulator(model).run_sim(str(tmp_path / "a"))
    nodes = (result.node[name] for name in ("head", "pressure", "demand"))
    expected = wntr.metrics.todini_index(*nodes, result.link["flowrate"], model, 5.0).iloc[0]
    assert wds.assess(project, chosen).indices[TradeOff.TODINI] == pytest.approx(expected, abs=1e-4)


def network_without_tank():
    """wntr leaves tanks out of the index, and asks one pressure of all junctions."""
    return changed(delete(extended(5.0), {"Top"}, ()), "Tap", min_pressure=5.0)


def test_a_tank_is_a_source_of_power():
    tank = wds.Tank(elevation=55.0, min_level=0.0, max_level=8.0, diameter=10.0)
    found = wds.assess(changed(town("S-a"), "S", tank=tank), design("S-a", 100))
    assert found.indices[TradeOff.TODINI] == pytest.approx((40 - loss(5, 100)) / 40, abs=1e-4)
    assert found.indices[TradeOff.SURPLUS] == pytest.approx(40 - loss(5, 100), abs=0.01)


def test_flow_entropy_is_that_of_the_paths_that_water_takes():
    routes = "S-a S-b a-c b-c T-c"
    found = wds.assess(town(routes, {"a": 2, "b": 3, "c": 12}), design(routes, 100))
    flow = found.states["Design demand"].flows
    paths = np.array([0.002, 0.003, flow["a-c"], flow["b-c"], flow["T-c"]]) / 0.017
    assert found.indices[TradeOff.ENTROPY] == pytest.approx(-(paths * np.log(paths)).sum())


def test_network_resilience_by_hand():
    found = wds.assess(town("S-a a-b"), wds.Design(diameters={"S-a": 0.2, "a-b": 0.1}))
    surplus = 0.75 * 5 * found.surplus["a"] + 1.0 * 5 * found.surplus["b"]
    assert found.network_resilience == pytest.approx(surplus / (10 * 60 - 10 * 20))
