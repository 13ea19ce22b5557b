"""The best results of a piece's attempts, and the trucks that the next attempt is held to."""

from typing import NamedTuple

import numpy as np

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


def found(objective: float, annealer: Annealer, rides: Rides) -> Found:
    instance = annealer.instance
    pools = instance.graph.arcs["pool"][rides.arcs[np.unique(rides.loads, return_index=True)[1]]]
    return Found(objective, annealer, rides, departures(instance, np.bincount(pools, minlength=len(instance.pools))))


class Population:
    """Several threads may use one."""

    def __init__(self) -> None:
        self._members: list[Found] = []  # the best first, no two with the same trucks

    def __len__(self) -> int:
        return len(self._members)

    @property
    def best(self) -> Found | None:
        return next(iter(self._members), None)

    def add(self, new: Found) -> bool:
        """Whether it is the best so far."""
        kept: list[Found] = []
        for member in sorted([*self._members, new], key=lambda member: member.objective):
            if not any(member.trucks.is_like(better.trucks) for better in kept):
                kept.append(member)
        self._members = kept[: POPULATION.size]
        return kept[0] is new

    def crossed(self, instance: Instance, rng: np.random.Generator) -> Limits:
        """The trucks that two members share must run, and only those that either has may."""
        members = self._members
        chances = 1 / np.arange(1, len(members) + 1) ** POPULATION.elitism
        pair = rng.choice(len(members), 2, replace=False, p=chances / chances.sum())
        one, other = (members[n].trucks.by_pool(instance) for n in pair)
        return Limits(np.minimum(one, other), np.maximum(one, other))
