"""When a run may pause its search to have the best design checked, so that its time is kept."""

import math

from wdsdesigner.search.incumbent import Incumbent

_QUICK = 0.15  # seconds
_USUAL_SHARE, _EAGER_SHARE = 0.08, 0.25  # of the time, the more while the claims are far cheaper
_FAR_CHEAPER = 1.03
_WAITS_FOR_A_SIMULATION = 4  # the search's own, since to show a miss would take another
_WAITS_FOR_BETTER = 10  # the first claim is the largest pipes everywhere, and takes the longest to check


class CheckPace:
    def __init__(self, seconds_expected: float, claims_are_simulated: bool) -> None:
        self._claims_are_simulated = claims_are_simulated
        self._expected = self._last_took = seconds_expected
        self._last_ended: float | None = None
        self._first_claim: float | None = None

    def is_due(self, now: float, seconds_left: float, incumbent: Incumbent) -> bool:
        claim = incumbent.cheapest_claim
        if self._first_claim is None:
            self._first_claim = claim
        if self._last_ended is None and self._expected < _QUICK:
            return True
        if self._claims_are_simulated and claim < incumbent.cost == math.inf:
            return True  # the slow part is done
        if seconds_left < 2 * self._last_took:
            return False
        if self._last_ended is None and self._claims_are_simulated:
            return now >= self._expected * _WAITS_FOR_A_SIMULATION
        if self._last_ended is None:
            is_the_first = claim == self._first_claim < math.inf
            return now >= self._expected * (_WAITS_FOR_BETTER if is_the_first else 0.5)
        share = _EAGER_SHARE if claim * _FAR_CHEAPER < incumbent.cost else _USUAL_SHARE
        waited = now - self._last_ended
        return waited >= max(_QUICK, self._last_took / share)

    def note_check(self, began: float, ended: float) -> None:
        """One that found nothing new to do tells little of the next."""
        self._last_took, self._last_ended = max(ended - began, self._expected / 2), ended
