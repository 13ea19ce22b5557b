"""Choosing the trucks first: the relaxation's fractional trucks are rounded a few at a time."""

import math
from typing import NamedTuple

import numpy as np

from ...network.arrays import NONE, Array
from ..clock import Clock
from ..tuning import DIVING
from .core import Root
from .relaxation import Relaxation, Schedule
from .resources import Kind
from .rounding import Rounding


class Design(NamedTuple):
    """Not yet a plan: the freight may not quite fit the trucks."""

    trucks: Array  # by pool
    sites: Array  # those to open
    votes: Array  # by arc
    shadows: Array  # by site: what a kg of its capacity is worth


class Limits(NamedTuple):
    """On the trucks of each pool."""

    least: Array
    most: Array


def dive(
    root: Root, budget: int, clock: Clock, rng: np.random.Generator, limits: Limits | None = None
) -> Design:
    """Takes about so many steps in all: a few after each round of rounding, for the freight to adjust."""
    root = root.fork()
    relaxation, rounding = root.relaxation, Rounding(root)
    relaxation.dual.pace["packs_stops"] = False
    taken = relaxation.steps_taken
    if limits:
        rounding.limit_trucks(*limits)
        settling = Schedule(min(DIVING.settling_steps, 1 + budget // 5), 2 * DIVING.step, DIVING.step / 3)
        relaxation.ascend(settling, clock)
    _probe_contracts(relaxation, rounding, 2 * budget // 3, clock.part(2 * clock.remaining / 3), rng)
    budget -= relaxation.steps_taken - taken
    steps = max(DIVING.least_steps, min(DIVING.steps, budget // DIVING.rounds))
    while not clock.stopped:
        # Where steps or time run short, each round settles more.
        rounds = int(min(budget, clock.remaining / relaxation.step_seconds)) // steps - 2
        if rounds < 1 or not rounding.settle_some(rounds, rng):
            break
        relaxation.step(steps, DIVING.step, attention=1 / steps)
        budget -= steps
    used = rounding.settle_all()
    if not clock.stopped:
        relaxation.step(steps, DIVING.step / 3)
        relaxation.dual.votes[:] = 0
        relaxation.step(steps, DIVING.step / 10)

    instance, votes, (kind, subject) = root.instance, root.votes, (rounding.kind, rounding.subject)
    trucks = np.zeros(len(instance.pools), np.int32)
    wished = instance.graph.arcs["pool"][(2 * votes > steps) & (instance.of_arcs("lane") != NONE)]
    trucks[wished] = 1  # stands for the pools that only one shipment can use
    trucks[subject[kind == Kind.TRUCKS]] = used[kind == Kind.TRUCKS]
    is_open = (kind >= Kind.SITE) & (used > 0)
    is_open[np.flatnonzero(is_open & (kind == Kind.HUB))[relaxation.dual.pace["most_hubs"][0] :]] = False
    return Design(trucks, subject[is_open], votes, _shadows(root))


def _shadows(root: Root) -> Array:
    resources, shadows = root.relaxation.dual.resources, np.zeros(len(root.instance.network.problem.sites))
    sites = resources[(resources["kind"] == Kind.SITE) & (resources["usage"] > 0.5)]
    shadows[sites["subject"]] = sites["value"]
    return shadows


def _probe_contracts(
    relaxation: Relaxation, rounding: Rounding, budget: int, clock: Clock, rng: np.random.Generator
) -> None:
    """Settles sites and lanes one at a time, and tries both ways where the first costs much.

    Rounding alone can open lanes whose minimum volumes cannot all be met.
    """
    dual, last_step, bound = relaxation.dual, relaxation.steps_taken + budget, -math.inf
    changing = (dual.resources, dual.multipliers, dual.trend)

    def ascended(steps: int) -> float:
        relaxation.step(2 * steps // 3, DIVING.step, attention=3 / steps)
        return relaxation.step(steps // 3, DIVING.step / 4, attention=1.5 / steps)

    def swap(saved: list[Array]) -> None:
        for array, other in zip(changing, saved, strict=True):
            array[:], other[:] = other.copy(), array.copy()

    while (doubtful := rounding.doubtful_contracts(rng)) and not clock.stopped:
        affordable = min(last_step - relaxation.steps_taken, clock.remaining / relaxation.step_seconds)
        steps = int(min(DIVING.probing_steps, affordable / (2 + 1.5 * len(doubtful))))
        if steps < 2 * DIVING.least_steps:
            return
        if bound == -math.inf:
            bound = ascended(steps)
        (contract, used), saved = doubtful[0], [array.copy() for array in changing]
        rounding.settle(contract, used >= 0.5)
        before, bound = bound, ascended(steps)
        if bound > before + DIVING.harmless * abs(before):
            swap(saved)
            rounding.settle(contract, used < 0.5)
            if (other := ascended(steps)) > bound:
                swap(saved)
            bound = min(bound, other)
