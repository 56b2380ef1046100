"""The tanks' levels through a simulation, and whether they last."""

import numpy as np

from wdsdesigner.hydraulics.epanet.period import HEAD_NOISE, LEVEL_TOLERANCE, Simulation, Step
from wdsdesigner.hydraulics.solution import Numbers
from wdsdesigner.model.derived.period import DAY, WEEK, YEAR, cycle_length
from wdsdesigner.model.network import volume_at
from wdsdesigner.model.results import TankRange

_LEAST_FALL = 0.005  # in a cycle


class TankLog:
    """The heads and inflows of the simulated tanks, step by step. NaN for a tank that is left out."""

    def __init__(self, simulation: Simulation) -> None:
        self.tanks = simulation.tanks
        self.times: list[int] = []
        self.heads: list[Numbers] = []
        self.inflows: list[Numbers] = []
        self._sources = {source.id: source for source in simulation.project.network.sources}
        self._must_settle = simulation.must_settle
        self._cycle = cycle_length(simulation.project.network)

    def add(self, step: Step) -> None:
        self.times.append(step.time)
        self.heads.append(step.heads[self.tanks.numbers])
        self.inflows.append(step.demands[self.tanks.numbers])

    def levels(self) -> dict[str, Numbers]:
        """Above its floor, for each tank that is not left out."""
        if not self.times:
            return {}
        columns = zip(self.tanks.ids, (np.array(self.heads) - self.tanks.floors).T, strict=True)
        return {name: levels for name, levels in columns if not np.isnan(levels[0])}

    def volumes(self) -> Numbers:
        """[step, tank]: what each could give out. One that is left out holds nothing."""
        volumes = np.zeros((len(self.times), len(self.tanks.ids)))
        for name, levels in self.levels().items():
            if tank := self._sources[name].tank:
                volumes[:, self.tanks.ids.index(name)] = [volume_at(tank, each) for each in levels.tolist()]
        return np.maximum(volumes, 0.0)

    def ranges(self) -> dict[str, TankRange]:
        falls = dict(zip(self.tanks.ids, self.daily_falls().tolist(), strict=True))
        rises = dict(zip(self.tanks.ids, self.daily_rises().tolist(), strict=True))
        return {
            name: TankRange(
                lowest=float(levels.min()),
                lowest_at=self.times[(levels <= levels.min() + HEAD_NOISE).argmax()],
                highest=float(levels.max()),
                daily_fall=falls[name],
                daily_rise=rises[name],
            )
            for name, levels in self.levels().items()
        }

    def emptied_at(self) -> dict[str, int]:
        """One that starts empty has not run empty until it has held water."""
        if not self.times:
            return {}
        depths = np.array(self.heads) - self.tanks.bottoms
        has_held = np.maximum.accumulate(depths >= LEVEL_TOLERANCE)
        columns = zip(self.tanks.ids, (has_held & (depths < LEVEL_TOLERANCE)).T, strict=True)
        return {name: self.times[is_empty.argmax()] for name, is_empty in columns if is_empty.any()}

    def never_filled(self) -> list[str]:
        """The tanks that start empty and stay so."""
        if not self.times:
            return []
        depths = np.array(self.heads) - self.tanks.bottoms
        return [self.tanks.ids[tank] for tank in np.flatnonzero((depths < LEVEL_TOLERANCE).all(axis=0))]

    def time_to_fall(self, values: Numbers, floor: float) -> int | None:
        """About when a falling series comes down to a floor. None if its fall dies away in time."""
        times, end = np.array(self.times), self.times[-1]
        earlier, later = -np.diff(np.interp([end - 2 * WEEK, end - WEEK, end], times, values))
        left = values[times > end - self._cycle].min() - floor
        still_to_fall = later**2 / (earlier - later) if earlier > later else np.inf  # a geometric series
        if later > 0 and still_to_fall > left and (seconds := left / later * WEEK) < YEAR:
            return end + int(seconds)
        return None

    def bound_to_empty(self) -> dict[str, int]:
        """The tanks whose fall at the end does not die away in time, with about when each is empty."""
        times = {
            self.tanks.ids[tank]: self.time_to_fall(np.array(self.heads)[:, tank], self.tanks.bottoms[tank])
            for tank in np.flatnonzero(self.daily_falls()).tolist()
        }
        return {name: time for name, time in times.items() if time is not None}

    def calls_for_more(self) -> bool:
        """Whether another week could show anything new."""
        if self.daily_falls().any() or self.daily_rises().any():
            return True
        if not (self._must_settle and self.times and self.tanks.ids):
            return False
        times, end = np.array(self.times), self.times[-1]
        late = times[times > end - self._cycle]
        return any(
            (
                abs(np.interp(late, times, heads) - np.interp(late - self._cycle, times, heads)) > _LEAST_FALL
            ).any()
            for heads in np.array(self.heads).T
        )

    def daily_falls(self) -> Numbers:
        """Of each tank that is lower than a cycle ago, unless two whole cycles show that it only swings."""
        falls = self._daily_drifts(1.0)
        falls[[self.tanks.ids.index(name) for name in self.emptied_at()]] = 0.0
        return falls

    def daily_rises(self) -> Numbers:
        """Likewise. Once such a tank is full its pump stops, which may not have happened yet."""
        return self._daily_drifts(-1.0)

    def _daily_drifts(self, downwards: float) -> Numbers:
        if not (self.times and self.tanks.ids) or self.times[-1] < self._cycle:
            return np.zeros(len(self.tanks.ids))
        times, heads, end = np.array(self.times), downwards * np.array(self.heads), self.times[-1]
        falls = np.array([np.interp(end - self._cycle, times, each) for each in heads.T]) - heads[-1]
        falling = falls > _LEAST_FALL
        late = times > end - self._cycle
        before = ~late & (times >= end - 2 * self._cycle)
        if end >= 2 * self._cycle and before.any():
            falling &= heads[late].max(axis=0) < heads[before].max(axis=0) - _LEAST_FALL
            # A pump that starts every other day gives lower days, but no new low.
            falling &= heads[late].min(axis=0) < heads[~late].min(axis=0)
        return np.where(falling, falls * DAY / self._cycle, 0.0)
