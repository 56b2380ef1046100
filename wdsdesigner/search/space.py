"""The options open to each link, as arrays."""

from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import DOWN, INDEX, OPTION, UP, record
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.derived.customers import fronted_links
from wdsdesigner.model.derived.impassable import impassable_links
from wdsdesigner.model.derived.sizing import may_be_left_out
from wdsdesigner.model.network import is_designed
from wdsdesigner.model.settings import Method


class Space(NamedTuple):
    choices: Array  # by link; one that is not designed has its one option in all three fields
    designed: Array  # the links that are
    groups: list[Array]
    rungs: Array  # [UP or DOWN, link, option]: the nearest that suits the link, from that option on
    passable: Array  # by link, whether a feasible design could have it


def _rungs(choices: Array, suits: Array) -> Array:
    """Below the lowest lies no pipe, if the link may be left out."""
    suits[np.arange(len(choices)), choices["smallest"]] |= ~suits.any(axis=1)
    options = np.arange(suits.shape[1], dtype=OPTION)
    highest = (suits * options).max(axis=1, keepdims=True)
    up = np.minimum.accumulate(np.where(suits, options, highest)[:, ::-1], axis=1)[:, ::-1]
    lowest = up[:, :1] * (choices["idle"] > 0)[:, None]
    return np.stack([up, np.maximum.accumulate(np.where(suits, options, lowest), axis=1)])


def design_space(solver: CompiledSolver) -> Space:
    """The paper's method keeps every old pipe."""
    project, table = solver.project, solver.table
    fronted, renews = fronted_links(project.network), project.settings.method != Method.PAPER
    rows, members = [], dict[str, list[int]]()
    for index, (link, fixed) in enumerate(zip(project.network.links, solver.nothing_built, strict=True)):
        span, last_old = table.spans[index], table.last_old[index]
        smallest, largest = table.first_size + span.start, table.first_size + span.stop - 1
        if is_designed(link):
            is_optional = may_be_left_out(project, link) and link.id not in fronted
            rows.append((True, smallest, largest, 0 if is_optional else smallest, index, 0, 0))
        elif last_old and renews:
            rows.append((True, fixed, largest if span else last_old, fixed, index, last_old, smallest))
        else:
            rows.append((False, fixed, fixed, fixed, index, 0, 0))
            continue
        if link.group:
            members.setdefault(link.group, []).append(index)
    choices = np.array(rows, CHOICE)
    groups = [np.array(links) for links in members.values() if len(links) > 1]
    for links in groups:
        choices["mate"][links] = np.roll(links, -1)
    designed = np.flatnonzero(choices["designed"]).astype(INDEX)
    barred = set(impassable_links(project))
    passable = np.array([link.id not in barred for link in project.network.links])
    suits = solver.suited_options() & (choices["designed"] > 0)[:, None]
    return Space(choices, designed, groups, _rungs(choices, suits), passable)


def open_options(space: Space) -> Array:
    """[link, option]: whether it may be laid so."""
    choices, options = space.choices[:, None], np.arange(space.rungs.shape[2])
    is_in_range = (choices["smallest"] <= options) & (options <= choices["largest"])
    return np.asarray(is_in_range & ~_is_passed_over(choices, options))


def _is_passed_over(choices: Array, options: Array) -> Array:
    return np.asarray((choices["last_old"] < options) & (options < choices["first_new"]))


def without_links(space: Space, links: list[int]) -> Space:
    """These, which are in no group, are never laid. A search needs some link to design, though."""
    if not links or np.isin(space.designed, links).all():
        return space
    choices, rungs, passable = space.choices.copy(), space.rungs.copy(), space.passable.copy()
    for field in ("designed", "smallest", "largest", "idle"):
        choices[field][links] = 0
    rungs[:, links], passable[links] = 0, False
    return Space(choices, np.flatnonzero(choices["designed"]).astype(INDEX), space.groups, rungs, passable)


def ladders(space: Space) -> Array:
    """[link, rung]: the options that suit each link, upwards. The last is repeated to the end."""
    options = np.arange(space.rungs.shape[2])
    suits = (space.rungs[UP] == options) & (options > 0)
    counts = np.maximum(suits.sum(axis=1, keepdims=True), 1)
    rungs = np.minimum(np.arange(max(counts.max(), 2)), counts - 1)
    return np.take_along_axis(np.argsort(~suits, axis=1, kind="stable"), rungs, axis=1).astype(OPTION)


def repair_designs(space: Space, designs: Array) -> Array:
    """The nearest designs that ranges and groups allow. A group takes the largest size among it."""
    choices = space.choices
    designs = np.where(
        designs < choices["smallest"], choices["idle"], np.minimum(designs, choices["largest"])
    )
    designs = np.where(_is_passed_over(choices, designs), choices["last_old"], designs)
    for links in space.groups:
        sizes = designs[..., links]
        designs[..., links] = np.where(sizes > 0, sizes.max(axis=-1, keepdims=True), 0)
    return designs.astype(OPTION)


def suited(space: Space, designs: Array) -> Array:
    """Each pipe raised to the next row that suits its link."""
    options = np.minimum(designs, space.choices["largest"]).astype(int)
    return repair_designs(space, space.rungs[UP, np.arange(len(space.choices)), options] * (options > 0))


def stepped(space: Space, designs: Array, steps: Array) -> Array:
    """Each link so many rungs up or down."""
    options, links = designs.astype(int), np.arange(len(space.choices))
    for taken in range(int(abs(steps).max(initial=0))):
        beside = np.clip(options + np.sign(steps), 0, space.rungs.shape[2] - 1)
        options = np.where(
            abs(steps) > taken, space.rungs[np.where(steps > 0, UP, DOWN), links, beside], options
        )
    return repair_designs(space, options)


# `idle` is the least that can be done with a link. `mate` is the next of its group, in a ring.
# An old pipe is not offered what lies between its `last_old` and its `first_new`. Other links have 0 in both.
CHOICE = record("designed smallest largest idle mate last_old first_new")
