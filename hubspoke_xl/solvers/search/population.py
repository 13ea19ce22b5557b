"""The best results of a piece's attempts, and the trucks that the next attempt is held to."""

import threading
from typing import NamedTuple

import numpy as np

from ...model.plan import Plan
from ...network.departures import Departures, departures
from ...network.instance import Instance
from ..bound.diving import Limits
from ..tuning import POPULATION
from .attempt import Annealer, Rides


class Found(NamedTuple):
    objective: float
    annealer: Annealer
    rides: Rides
    trucks: Departures

    @property
    def plan(self) -> Plan:
        return self.annealer.instance.plan(self.rides.arcs, self.rides.loads)


def found(annealer: Annealer, objective: float, rides: Rides) -> Found:
    instance = annealer.instance
    pools = instance.graph.arcs["pool"][rides.arcs[np.unique(rides.loads, return_index=True)[1]]]
    return Found(
        objective, annealer, rides, departures(instance, np.bincount(pools, minlength=len(instance.pools)))
    )


class Population:
    """Several threads may use one."""

    def __init__(self) -> None:
        self._members: list[Found] = []  # the best first, no two with the same trucks
        self._lock = threading.Lock()

    @property
    def best(self) -> Found | None:
        return next(iter(self._members), None)

    def add(self, new: Found) -> bool:
        """Whether it is the best so far."""
        kept: list[Found] = []
        with self._lock:
            for member in sorted([*self._members, new], key=lambda member: member.objective):
                if not any(member.trucks.is_like(better.trucks) for better in kept):
                    kept.append(member)
            self._members = kept[: POPULATION.size]
        return kept[0] is new

    def crossed(self, instance: Instance, rng: np.random.Generator) -> Limits | None:
        """The trucks that two members share must run, and only those that either has may.

        None now and then, and often while there are few members: those attempts bring in new trucks.
        """
        members = self._members
        chance = POPULATION.crossing * min(1, 2 * len(members) / POPULATION.size)
        if len(members) < 2 or rng.random() > chance:
            return None
        chances = 1 / np.arange(1, len(members) + 1) ** POPULATION.elitism
        pair = rng.choice(len(members), 2, replace=False, p=chances / chances.sum())
        one, other = (members[n].trucks.by_pool(instance) for n in pair)
        return Limits(np.minimum(one, other), np.maximum(one, other))
