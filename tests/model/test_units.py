import pytest

import wdsdesigner as wds
from wdsdesigner.model.units import parse_quantity


def test_a_bare_number_is_in_the_projects_units():
    assert parse_quantity("43.33", "pressure", wds.Units(flow_unit=wds.FlowUnit.GPM)) == pytest.approx(30.48)
    assert parse_quantity("43.33", "pressure", wds.Units()) == 43.33
