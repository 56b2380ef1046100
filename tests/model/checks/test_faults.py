import pytest
from builders import changed, design, town

import wdsdesigner as wds
from wdsdesigner.model.derived.sizing import size_places
from wdsdesigner.model.edits.project import set_limits


def test_a_design_that_the_project_does_not_allow_is_refused():
    project = changed(changed(town("S-a a-b"), "S-a", role=wds.LinkRole.REQUIRED), "a-b", max_diameter=0.1)
    with pytest.raises(wds.InputError, match=r"(?s)builds link x.*gives link a-b.*leaves out link S-a"):
        size_places(project, design("a-b x"))


def test_a_minimum_pressure_must_be_given():
    with pytest.raises(wds.InputError, match="no minimum pressure for junction a"):
        wds.optimize(set_limits(town("S-a"), min_pressure=None))
