"""Branch and bound on the trucks, lanes and sites of one group of shipments."""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from ...network.arrays import Array
from ..clock import Clock
from ..tuning import BRANCHING
from .relaxation import Relaxation, Schedule
from .resources import MOST_FLEETS, Kind


def doubts(resources: Array) -> Array:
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
    lags: bool  # whether those have yet to reach its parent's bound
    resources: Array
    fleets: Array  # those that are limited
    multipliers: Array


class _Choice(NamedTuple):
    """Resources whose trucks do not add up to a whole number."""

    doubt: float
    members: Array
    trucks: float


class Tree:
    """Best first, so the least bound among its leaves is the group's."""

    def __init__(self, relaxation: Relaxation, fleets: Array) -> None:
        self._relaxation, self._order = relaxation, count()
        relaxation.steps_taken = BRANCHING.steps  # its averages come from the root
        self._fleets = [np.unique(level, return_inverse=True)[1] for level in fleets]
        self._leaves: list[_Leaf] = []
        self._first = relaxation.step(1, 0.0)
        self._add(self._first, self._first, BRANCHING.ascents)
        self.promise = math.inf  # what it may gain for each unit of work; 0 once it cannot grow

    def grow(self, clock: Clock) -> float:
        """Works on the lowest leaf, and returns what that adds to the bound.

        A new leaf gets few steps, since most are never the lowest. One that is gets more before it is split.
        """
        leaf, relaxation = heapq.heappop(self._leaves), self._relaxation
        choice, is_done = self._choose(leaf), False
        if choice.doubt and leaf.ascents >= BRANCHING.ascents + BRANCHING.patience * leaf.lags:
            for is_most in (True, False):
                self._restrict(leaf, choice, is_most)
                schedule = Schedule(BRANCHING.steps, BRANCHING.first_step, BRANCHING.last_step)
                self._add(leaf.bound, relaxation.ascend(schedule, clock), 1)
        else:
            self._restrict(leaf, choice, None)
            finer = 2 ** ((1 - leaf.ascents) / 2)
            steps = BRANCHING.more_steps * 2 ** (leaf.ascents - 1)
            bound = relaxation.ascend(
                Schedule(steps, finer * BRANCHING.later_step, finer * BRANCHING.finest_step), clock
            )
            self._add(leaf.bound, bound, leaf.ascents + 1)
            is_done = (
                not choice.doubt
                and leaf.ascents >= BRANCHING.ascents
                and bound - leaf.bound <= 1e-4 * abs(bound)
            )
        # Gains fall off with a tree's size. One that has gained nothing yet still gets its turns.
        gained = self._leaves[0].bound - self._first + 0.02 * choice.doubt + 1e-9
        self.promise = 0.0 if is_done else gained / relaxation.steps_taken**1.3 / len(relaxation.dual.edges)
        return self._leaves[0].bound - leaf.bound

    def _choose(self, leaf: _Leaf) -> _Choice:
        resources, doubt = leaf.resources, doubts(leaf.resources)
        usage, chosen = np.clip(resources["usage"], resources["least"], resources["most"]), np.argmax(doubt)
        best = _Choice(doubt[chosen], np.array([chosen]), usage[chosen])
        usage *= resources["kind"] == Kind.TRUCKS
        for fleet, weight in zip(
            self._fleets, BRANCHING.fleets * (len(leaf.fleets) < MOST_FLEETS), strict=False
        ):
            trucks = np.bincount(fleet, usage)
            distance = np.minimum(trucks % 1, 1 - trucks % 1)
            price = np.bincount(fleet, usage * resources["list_price"]) / (trucks + 1e-9)
            stakes = weight * price * distance * (distance > 2 * BRANCHING.whole)
            for n in np.argsort(-stakes).tolist():
                choice = _Choice(stakes[n], np.flatnonzero(fleet == n), trucks[n])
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

    def _add(self, known: float, reached: float, ascents: int) -> None:
        dual = self._relaxation.dual
        state = (dual.resources, dual.fleets[: dual.pace["fleets"][0]], dual.multipliers)
        heapq.heappush(
            self._leaves,
            _Leaf(
                max(known, reached),
                next(self._order),
                ascents,
                reached < known,
                *(array.copy() for array in state),
            ),
        )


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
