import pytest
from builders import inp_project

from wdsdesigner.model.derived.tanks import fixed_tanks

PUMP = "[CURVES]|c 10 50|[PUMPS]|U"


@pytest.mark.parametrize(
    ("rows", "fixed"),
    [
        ("", ["T"]),
        ("[RESERVOIRS]|R 60|[PIPES]|P R A 1 100 130", []),
        ("[RESERVOIRS]|R 30|[PIPES]|P R A 1 100 130", ["T"]),
        ("[RESERVOIRS]|R 60|[PIPES]|P R A 1 100 130 0 Closed", ["T"]),
        ("[RESERVOIRS]|R 60|[PIPES]|P A R 1 100 130 0 CV", ["T"]),
        (f"[RESERVOIRS]|R 0|{PUMP} R A HEAD c", []),
        ("[DEMANDS]|A -2", []),
        ("[TANKS]|Twin 40 2 0 5 9 0|[PIPES]|P Twin A 1 100 130", ["T", "Twin"]),
        ("[TANKS]|High 60 2 0 5 9 0|[PIPES]|P High A 1 100 130", ["High"]),
        (f"[TANKS]|Sump 0 2 0 5 9 0|{PUMP} Sump A HEAD c", ["Sump"]),
        (f"[RESERVOIRS]|R 0|{PUMP} R A HEAD c|[TANKS]|Twin 40 2 0 5 9 0|[PIPES]|P T Twin 1 100 130", []),
    ],
)
def test_a_tank_has_a_fixed_level_only_if_nothing_can_fill_it(tmp_path, rows, fixed):
    project = inp_project(
        tmp_path, f"[JUNCTIONS]|A 0 1|[TANKS]|T 40 2 0 5 9 0|[PIPES]|N T A 1 100 130|{rows}"
    )
    assert fixed_tanks(project.network) == fixed
