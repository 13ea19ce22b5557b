"""Raising the bound by branching on numbers of trucks, in many small trees whose bounds add up.

One tree would need a node for each combination of choices at unrelated factories. So the shipments are put in
groups, and the multipliers of every resource that two groups could use are frozen. Each group is then a
problem of its own, and branching in it raises the sum.
"""

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from ...network.arrays import NONE, Array, least_by, numbered
from ...network.instance import Instance
from ...network.parts import weeks
from ..clock import Clock
from ..tuning import BRANCHING
from .core import Root
from .dual import MOST_FLEETS, part_of
from .relaxation import Relaxation, Schedule
from .resources import Kind


def branch(root: Root, clock: Clock, prove: Callable[[float], None]) -> None:
    """Goes on until the clock is over or it no longer pays."""
    relaxation, dual, resources = root.relaxation, root.relaxation.dual, root.relaxation.dual.resources
    period = weeks(root.instance.network, root.instance.shipments)
    group = _groups(root, period)
    owner = _owners(relaxation, group)
    if group.any():
        owner[resources["kind"] == Kind.HUB] = NONE  # their limit ties them all together
    fleets = _fleets(root.instance, resources, period[dual.owners[resources["first"]]])

    bound, trees = relaxation.step(1, 0.0), []
    for n in np.unique(owner[(owner != NONE) & (_doubt(resources) > 0)]).tolist():
        if clock.over:
            return
        part = part_of(dual, np.flatnonzero(group == n), np.flatnonzero(owner == n))
        trees.append(_Tree(Relaxation(part), fleets[:, owner == n]))
    first, seconds = bound, clock.remaining
    while trees and not clock.over:
        spent = 1 - clock.remaining / seconds
        if spent > BRANCHING.trial and bound - first < BRANCHING.least_gain * spent * abs(first):
            return
        tree = max(trees, key=lambda tree: tree.promise)
        bound += tree.grow(clock)
        prove(bound)
        if not tree.promise:
            trees.remove(tree)


def _groups(root: Root, period: Array) -> Array:
    """By origin, period, both or neither: as many as leave much of the doubt within one group."""
    resources, origin = root.relaxation.dual.resources, root.instance.network.origins[root.instance.shipments]
    doubt = _doubt(resources)

    def merit(group: Array) -> float:
        is_owned = _owners(root.relaxation, group) != NONE
        if doubt[~is_owned & (resources["kind"] >= Kind.SITE)].any():  # which sites to open matters more
            return -1.0
        return float(doubt[is_owned].sum() * (1 + group.max()) ** BRANCHING.splitting)

    return max((numbered(*by)[0] for by in ([0 * period], [period], [origin], [origin, period])), key=merit)


def _owners(relaxation: Relaxation, group: Array) -> Array:
    """By resource, the one group that could use it, or NONE."""
    resources = relaxation.dual.resources
    order, owner = np.argsort(resources["first"]), np.zeros(len(resources), int)
    owners, starts = group[relaxation.dual.owners], resources["first"][order]
    if len(resources):
        low, high = np.minimum.reduceat(owners, starts), np.maximum.reduceat(owners, starts)
        owner[order] = np.where(low == high, low, NONE)
    return owner


def _fleets(instance: Instance, resources: Array, period: Array) -> Array:
    """By resource, a number for its site's long or short hauls in its period, and one for its lane's trucks.

    A limit on one pool mostly moves its fraction of a truck to the next day. One on these does not.
    """
    trucks, fleets = np.flatnonzero(resources["kind"] == Kind.TRUCKS), np.full((2, len(resources)), NONE)
    pools, price = instance.pools[resources["subject"][trucks]], resources["price"][trucks]
    site, end = pools["site"], instance.network.connections.table["end"][pools["connection"]]
    is_long = price > -0.4 * least_by(site, -price, len(instance.network.problem.sites))[site]
    for level, kind in enumerate((is_long.astype(int), end)):
        fleets[level, trucks] = numbered(site, period[trucks], kind)[0]
    return fleets


def _doubt(resources: Array) -> Array:
    """How much it may matter that each resource's usage is not whole."""
    fraction = np.clip(resources["usage"], resources["least"], resources["most"]) % 1
    distance = np.minimum(fraction, 1 - fraction)
    stake = resources["list_price"] + (resources["minimum"] > 0) * 10 * resources["list_price"].max(initial=0)
    stake = stake + (resources["kind"] == Kind.HUB) * (1 + 10 * stake.max(initial=0))
    return np.where(
        (resources["kind"] != Kind.WAYBILLS) & (distance > BRANCHING.whole), stake * distance, 0.0
    )


class _Leaf(NamedTuple):
    bound: float
    order: int
    ascents: int  # that it has had
    resources: Array
    fleets: Array  # those that are limited
    multipliers: Array


class _Choice(NamedTuple):
    """Resources whose trucks do not add up to a whole number."""

    doubt: float
    members: Array
    trucks: float


class _Tree:
    """Best first, so the least bound among its leaves is the group's."""

    def __init__(self, relaxation: Relaxation, fleets: Array) -> None:
        self._relaxation, self._order = relaxation, count()
        relaxation.steps_taken = BRANCHING.steps  # its averages come from the root
        self._fleets = [np.unique(level, return_inverse=True)[1] for level in fleets]
        self._leaves: list[_Leaf] = []
        self._first = relaxation.step(1, 0.0)
        self._add(self._first, BRANCHING.ascents)
        self._grown = 0
        self.promise = math.inf  # what it may gain for each unit of work; 0 once it cannot grow

    def grow(self, clock: Clock) -> float:
        """Works on the lowest leaf, and returns what that adds to the bound.

        A new leaf gets few steps, since most are never the lowest. One that is gets more before it is split.
        """
        leaf = heapq.heappop(self._leaves)
        choice = self._choose(leaf)
        if choice.doubt and leaf.ascents >= BRANCHING.ascents:
            for is_most in (True, False):
                self._restrict(leaf, choice, is_most)
                schedule = Schedule(BRANCHING.steps, BRANCHING.first_step, BRANCHING.last_step)
                self._add(max(leaf.bound, self._relaxation.ascend(schedule, clock)), 1)
            self._grown += 1
        else:
            self._restrict(leaf, choice, None)
            schedule = Schedule(BRANCHING.more_steps * leaf.ascents, BRANCHING.later_step, BRANCHING.finest_step)
            bound = max(leaf.bound, self._relaxation.ascend(schedule, clock))
            self._add(bound, leaf.ascents + 1)
            self._grown += leaf.ascents > BRANCHING.ascents
            if leaf.ascents > BRANCHING.ascents and bound - leaf.bound <= 1e-5 * abs(bound):
                self.promise = 0.0
                return self._leaves[0].bound - leaf.bound
        # Gains fall off with a tree's size. One that has gained nothing yet still gets its turns.
        gained = self._leaves[0].bound - self._first + 0.02 * choice.doubt + 1e-9
        self.promise = gained / (self._grown + 1e-3) ** 1.3 / len(self._relaxation.dual.edges)
        return self._leaves[0].bound - leaf.bound

    def _choose(self, leaf: _Leaf) -> _Choice:
        resources, doubt = leaf.resources, _doubt(leaf.resources)
        usage, chosen = np.clip(resources["usage"], resources["least"], resources["most"]), np.argmax(doubt)
        best = _Choice(doubt[chosen], np.array([chosen]), usage[chosen])
        usage *= resources["kind"] == Kind.TRUCKS
        for fleet, weight in zip(
            self._fleets, BRANCHING.fleets * (len(leaf.fleets) < MOST_FLEETS), strict=False
        ):
            trucks = np.bincount(fleet, usage)
            distance = np.minimum(trucks % 1, 1 - trucks % 1)
            price = np.bincount(fleet, usage * resources["list_price"]) / (trucks + 1e-9)
            doubts = weight * price * distance * (distance > 2 * BRANCHING.whole)
            for n in np.argsort(-doubts).tolist():
                choice = _Choice(doubts[n], np.flatnonzero(fleet == n), trucks[n])
                if choice.doubt <= best.doubt:
                    break
                if not _breaks_limit(leaf, choice):
                    best = choice
        return best

    def _restrict(self, leaf: _Leaf, choice: _Choice, is_most: bool | None) -> None:
        dual, limit, number = (
            self._relaxation.dual,
            math.floor(choice.trucks) + (not is_most),
            len(leaf.fleets),
        )
        dual.resources[:], dual.multipliers[:], dual.trend[:] = leaf.resources, leaf.multipliers, 0.0
        dual.fleets[:number], dual.pace["fleets"] = leaf.fleets, number
        if is_most is None:
            return
        if len(choice.members) == 1 or limit == 0:
            dual.resources["most" if is_most else "least"][choice.members] = limit
        else:
            scale = BRANCHING.fleet_step * dual.resources["list_price"][choice.members].mean()
            dual.fleets[number] = scale, 0, 0, limit, 0, is_most
            dual.resources["fleets"][choice.members] |= 1 << number
            dual.pace["fleets"] = number + 1

    def _add(self, bound: float, ascents: int) -> None:
        dual = self._relaxation.dual
        state = (dual.resources, dual.fleets[: dual.pace["fleets"][0]], dual.multipliers)
        heapq.heappush(self._leaves, _Leaf(bound, next(self._order), ascents, *(array.copy() for array in state)))


def _breaks_limit(leaf: _Leaf, choice: _Choice) -> bool:
    """Whether the fleet has a limit that the relaxation has yet to settle on."""
    bits = leaf.resources["fleets"]
    exactly = np.bitwise_and.reduce(bits[choice.members]) & ~np.bitwise_or.reduce(
        np.delete(bits, choice.members)
    )
    limits = leaf.fleets[[n for n in range(len(leaf.fleets)) if exactly >> n & 1]]
    return bool(
        np.where(limits["is_most"], choice.trucks > limits["limit"], choice.trucks < limits["limit"]).any()
    )
