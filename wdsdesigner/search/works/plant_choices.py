"""The heights, sites, volumes and pumps on offer, and which of them lie near each other."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from wdsdesigner.model.derived.offers import pumps_to_pick, raisable_sources, site_groups, tanks_to_size
from wdsdesigner.model.design import NO_WORKS, Works
from wdsdesigner.model.edits.works import fitted_works
from wdsdesigner.model.project import Project

_STRIDES = (1 / 4, 1 / 12, 1 / 40)  # of a source's range
_CENTIMETRES = 2  # decimals of a rise
_KEEP = ""  # a pump that is in the ground


class _Change(NamedTuple):
    field: str  # of `Works`
    place: str
    value: float | str


def _beside(values: Sequence[float | str], now: float | str, steps: int) -> list[float | str]:
    """The cheaper first."""
    place = values.index(now)
    return [values[other] for other in (place - steps, place + steps) if 0 <= other < len(values)]


class PlantChoices:
    def __init__(self, project: Project) -> None:
        self._project, prices = project, project.prices
        self._sources = {source.id: source for source in raisable_sources(project)}
        self._groups = {name: [tank.id for tank in tanks] for name, tanks in site_groups(project).items()}
        volumes = sorted({size.volume for size in prices.tanks})
        models = [pump.name for pump in sorted(prices.pumps, key=lambda pump: pump.cost)]
        self._lists: dict[tuple[str, str], Sequence[float | str]] = {
            **{("volumes", tank.id): volumes for tank in tanks_to_size(project)},
            **{
                ("pumps", link.id): models
                if link.device and link.device.cost is not None
                else [_KEEP, *models]
                for link in pumps_to_pick(project)
            },
        }

    def plant_of(self, works: Works) -> Works:
        """Without its valves and cuts, and complete."""
        return fitted_works(self._project, replace(works, valves=(), cuts={}, dead_ends={}))

    def _changed(self, plant: Works, *changes: _Change) -> Works:
        for field, place, value in changes:
            if field == "sites":
                plant = self._moved(plant, self._groups[place], str(value))
            elif field == "rises":
                rise = min(max(round(float(value), _CENTIMETRES), 0.0), self._sources[place].max_rise)
                plant = replace(plant, rises={**plant.rises, place: rise})
            else:
                plant = replace(plant, **{field: {**getattr(plant, field), place: value}})  # type: ignore[arg-type]
        return self.plant_of(plant)

    def _moved(self, plant: Works, group: list[str], site: str) -> Works:
        """The tank keeps its volume and, as far as it can, its level."""
        old = next(name for name in group if name in plant.sites)
        heads = {source.id: source.head for source in self._project.network.sources}
        rise = round(max(heads[old] + plant.rises.get(old, 0.0) - heads[site], 0.0), _CENTIMETRES)
        return replace(
            plant,
            sites=tuple(site if name == old else name for name in plant.sites),
            rises={**plant.rises, site: rise},
            volumes={site if name == old else name: volume for name, volume in plant.volumes.items()},
        )

    def _raised(self, share: float) -> list[_Change]:
        return [_Change("rises", name, share * source.max_rise) for name, source in self._sources.items()]

    def first(self) -> Iterator[Works]:
        """Until one works: the largest tanks, with each height, site and pump."""
        largest = self.plant_of(NO_WORKS)
        largest = self._changed(
            largest, *(_Change(*key, values[-1]) for key, values in self._lists.items() if key[0] == "pumps")
        )
        others = [change for change in self._single_changes(largest) if change.field in ("sites", "pumps")]
        for change, share in product([(), *((other,) for other in others)], (0.5, 1.0, 0.0)):
            yield self._changed(largest, *change, *self._raised(share))

    def _single_changes(self, plant: Works, nearness: int | None = None) -> Iterator[_Change]:
        """Those so many steps away, or else all."""
        longest = max(map(len, [_STRIDES, *self._lists.values()]))
        for step in range(longest) if nearness is None else [nearness]:
            for (field, place), values in self._lists.items():
                if (now := getattr(plant, field).get(place, _KEEP)) in values:
                    yield from (_Change(field, place, value) for value in _beside(values, now, step + 1))
            for name, source in self._sources.items() if step < len(_STRIDES) else ():
                now, stride = plant.rises.get(name, 0.0), _STRIDES[step] * source.max_rise
                yield from (_Change("rises", name, round(now + way * stride, 1)) for way in (-1, 1))
            for group, sites in self._groups.items() if step == 0 else ():
                yield from (_Change("sites", group, site) for site in sites if site not in plant.sites)

    def around(self, plant: Works) -> Iterator[Works]:
        """One change, then two together, and last a source just too low for its present pipes."""
        for change in self._single_changes(plant):
            yield self._changed(plant, change)
        for one, other in combinations(self._single_changes(plant, 0), 2):
            if one[:2] != other[:2]:
                yield self._changed(plant, *sorted((one, other), key=lambda each: each.field != "sites"))
        for name, rise in plant.rises.items():
            yield self._changed(plant, _Change("rises", name, rise - 10**-_CENTIMETRES))

    def at_random(self, random: np.random.Generator, near: Works) -> Iterator[Works]:
        while True:
            reach = math.exp(random.uniform(math.log(_STRIDES[-1]), 0.0))
            sites = [
                _Change("sites", name, sites[random.integers(len(sites))])
                for name, sites in self._groups.items()
            ]
            listed = [
                _Change(*key, values[int(random.integers(len(values)))])
                for key, values in self._lists.items()
            ]
            rises = [
                _Change(
                    "rises",
                    name,
                    round(near.rises.get(name, 0.0) + random.uniform(-reach, reach) * each.max_rise, 1),
                )
                for name, each in self._sources.items()
            ]
            yield self._changed(
                near, *(each for each in (*sites, *listed) if random.random() < math.sqrt(reach)), *rises
            )

    def lowered(self, plant: Works, metres: float) -> tuple[Works, float]:
        """By no more than so much, and what that saves."""
        by = max(math.floor(metres * 10**_CENTIMETRES), 0) / 10**_CENTIMETRES
        lower = self._changed(
            plant, *(_Change("rises", name, rise - by) for name, rise in plant.rises.items())
        )
        falls = ((name, rise - lower.rises.get(name, 0.0)) for name, rise in plant.rises.items())
        return lower, sum(fall * self._sources[name].rise_price for name, fall in falls)
