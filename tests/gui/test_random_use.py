"""Random use of the window. WDSDESIGNER_SEEDS=100-199 tries those seeds instead, with more steps each."""

import os

import pytest
from random_user import RandomUser

STARTS = ("", "network1", "network2", "pumpedtown", "boreholevillage", "hillvillage")
ASKED = [int(number) for number in os.environ.get("WDSDESIGNER_SEEDS", "").split("-") if number]
SEEDS = range(ASKED[0], ASKED[-1] + 1) if ASKED else range(len(STARTS))
STEPS = 300 if ASKED else 55


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_that_a_user_does_raises(qtbot, monkeypatch, tmp_path, no_leaked_threads, seed):
    user, start = RandomUser(qtbot, monkeypatch, seed, tmp_path), STARTS[seed % len(STARTS)]
    try:
        user.open(start) if start else user.start_new()
        user.wander(STEPS)
    finally:
        user.leave()
    if user.errors:
        heading = f"WDSDESIGNER_SEEDS={seed}, from {start or 'an empty project'}:"
        pytest.fail("\n".join([heading, *user.steps, "", user.errors[0]]), pytrace=False)
