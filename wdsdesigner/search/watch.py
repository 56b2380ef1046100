"""What a caller hears of a run between its reports, and how soon the run gives way when it is stopped."""

import math
import time
from collections.abc import Callable

from wdsdesigner.model.progress import Interrupted, Watcher

_GRACE = 0.5  # seconds for which a check may go on after a stop, since most end sooner
_QUIET, _BETWEEN_TELLINGS = 0.5, 0.1


class Watch:
    """A watcher that passes on what is being done, once there has been no report for a while."""

    def __init__(
        self, interrupted: Callable[[], bool] = lambda: False, tell: Watcher = lambda _: None
    ) -> None:
        self._interrupted, self._tell = interrupted, tell
        self._give_up_at = math.inf
        self.note_report()

    def note_report(self) -> None:
        self._tell_at = time.monotonic() + _QUIET

    def is_stopped(self) -> bool:
        if self._interrupted():
            self._give_up_at = min(self._give_up_at, time.monotonic() + _GRACE)
        return self._give_up_at < math.inf

    def __call__(self, doing: str) -> None:
        if self.is_stopped() and time.monotonic() > self._give_up_at:
            raise Interrupted
        if time.monotonic() >= self._tell_at:
            self._tell_at = time.monotonic() + _BETWEEN_TELLINGS
            self._tell(doing)
