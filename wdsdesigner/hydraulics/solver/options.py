"""What each option of each link stands for, and the way between a row of options and a design."""

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.arrays import KEPT, OPTION, RELINED
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.derived.old_pipes import is_old_pipe, lining_for
from wdsdesigner.model.derived.sizing import CataloguePlaces, allowed_sizes, old_places, size_places
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import LinkRole
from wdsdesigner.model.project import Project


class OptionTable:
    """An option is its place in the sorted catalogue plus `first_size`, for a kept or relined pipe too.

    An old pipe's options between its `last_old` and its first replacement are not offered, and never chosen.
    """

    def __init__(self, project: Project) -> None:
        links, allowed = project.network.links, allowed_sizes(project)
        self._project, self._catalogue = project, CataloguePlaces(project)
        self._link_ids = [link.id for link in links]
        self.linings = [lining_for(project, link) for link in links]
        self.is_old = np.array([is_old_pipe(project, link) for link in links], bool)
        self.last_old = np.where([bool(each) for each in self.linings], RELINED, KEPT * self.is_old)
        groups = dict[str | None, list[int]]()
        for number in np.flatnonzero(self.is_old).tolist():
            groups.setdefault(links[number].group, []).append(number)
        self.old_groups = [numbers for group, numbers in groups.items() if group]
        self.first_size = RELINED + 1 if self.is_old.any() else 1
        self.existing = self.first_size + len(project.catalogue)
        self.sizes = slice(self.first_size, self.existing)
        self.spans = [allowed.get(link.id, range(0)) for link in links]  # of places

        starts, stops = np.array([(s.start, s.stop) for s in self.spans]).reshape(-1, 2, 1).swapaxes(0, 1)
        options = np.arange(self.existing + 1)
        places = options - self.first_size
        self.is_offered = (starts <= places) & (places < stops)
        self.is_offered |= (options > 0) & (options <= self.last_old[:, None])
        is_existing = np.array([link.role == LinkRole.EXISTING for link in links], bool)
        self.nothing_built = np.where(self.is_old, KEPT, is_existing * self.existing).astype(OPTION)

    def encode(self, design: Design) -> Array:
        places = old_places(self._project, design) | size_places(self._project, design)
        options = np.array(
            [places.get(k, -self.first_size) + self.first_size for k in self._link_ids], OPTION
        )
        return np.maximum(options, self.nothing_built)

    def decode(self, options: Array) -> Design:
        chosen = np.flatnonzero(options != self.nothing_built)
        places = (options[chosen].astype(int) - self.first_size).tolist()
        return self._catalogue.design({self._link_ids[k]: at for k, at in zip(chosen, places, strict=True)})
