"""One run of the annealing, from a design or an earlier plan down to a polished one."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...network.arrays import NONE, Array
from ...network.instance import Instance
from ..bound.diving import Design
from ..clock import Clock
from ..tuning import ANNEALING, TOLLS
from .annealing import anneal
from .empty_state import empty_state
from .state import State, fresh_copy

_SLICE = 3_000_000  # of work between looks at the clock, some hundredths of a second
_ENDLESS = 2**60


class Rides(NamedTuple):
    """A plan, or part of one, as arcs of an instance and the labels of their loads."""

    arcs: Array
    loads: Array
    shadows: Array | None = None  # that it was found with


class Annealer:
    def __init__(self, instance: Instance) -> None:
        self.instance, self._empty = instance, empty_state(instance)
        pools = self._empty.pools[(self._empty.pools["price"] > 0) & (self._empty.pools["end"] > 0)]
        candidates = pools["end"] - pools["first"]
        # The scale of the choices that the search makes.
        self._truck = 1e-9 + float(
            np.average(pools["price"], weights=candidates)
            if candidates.any()
            else instance.costs_alone.mean()
        )

    def attempt(
        self, start: Design | Rides, rng: np.random.Generator, clock: Clock, moves: int | None = None
    ) -> Iterator[tuple[float, Rides]]:
        """Cools over the clock's time, or over so many moves if given. Yields each better objective."""
        state = self._begin(start, int(rng.integers(1, 2**63)))
        run, truck = state.run, self._truck
        kg_price = truck / self.instance.network.problem.settings.truck_kg
        # Missing a minimum volume gets dearer while it lasts, but never dearer than dropping a shipment.
        dearest_kg = run["unplaced_price"][0] / max(1.0, state.lanes["minimum"].max(initial=0))
        run["shortfall_price"] = min(kg_price, dearest_kg)
        anneal(state, 0, 0)
        built = int(run["move"][0])
        parcel = min(truck, ANNEALING.parcel * run["running"][0] / len(state.shipments))

        seconds, reported = clock.remaining, math.inf
        while True:
            if run["best"][0] < reported:
                reported = float(run["best"][0])
                kept = state.kept[state.kept["arc"] != NONE]
                yield reported, Rides(kept["arc"], kept["load"], start.shadows)
            made = int(run["move"][0]) - built
            if clock.over or (moves is not None and made >= moves):
                return
            done = 1 - clock.remaining / seconds
            if moves is not None:  # time counts only where the moves would not be finished in it
                done = max(made / moves, 2 * done - 1)
            heat = ANNEALING.first_heat * (ANNEALING.last_heat / ANNEALING.first_heat) ** done
            run["truck_heat"], run["parcel_heat"] = heat * truck, heat * parcel
            change = ANNEALING.shortfall_rise if run["short_lanes"][0] else ANNEALING.shortfall_fall
            run["shortfall_price"] = min(max(run["shortfall_price"][0] * change, kg_price / 4), dearest_kg)
            if moves is None:
                anneal(state, _ENDLESS, int(min(_SLICE, 1 + 1e6 * seconds)))
            else:
                anneal(state, min(moves - made, moves // 100 + 1), _SLICE)

    def _begin(self, start: Design | Rides, seed: int) -> State:
        state = self._with_shadows(fresh_copy(self._empty, seed), start.shadows)
        run, sites = state.run, state.sites
        dearest = (state.shipments["alone"], state.pools["price"], state.lanes["opening"], sites["opening"])
        run["unplaced_price"] = 60 * (1 + sum(float(price.max(initial=0)) for price in dearest))
        run["truck_price"], run["leeway"] = self._truck, TOLLS.leeway * self._truck
        if isinstance(start, Rides):
            nodes = state.nodes[state.arcs["tail"][start.arcs]]
            at = nodes["shipment"] * run["depth"][0] + nodes["transfers"]
            used, state.rides["load"][at] = np.unique(start.loads, return_inverse=True)
            state.rides["arc"][at], run["loads"] = start.arcs, len(used)
            state.shipments["legs"] = np.bincount(nodes["shipment"], minlength=len(state.shipments))
            return state
        state.pools["offers"] = np.where(state.pools["is_booked"], 0, start.trucks)
        offered = np.flatnonzero(state.pools["offers"])
        state.offered[: len(offered)], run["offered"] = offered, len(offered)
        state.reserved[: len(start.sites)], run["reserved"] = start.sites, len(start.sites)
        sites["users"][start.sites] = 1
        run["opening"] = sites["opening"][start.sites].sum()
        run["spare_hubs"] -= sites["is_counted"][start.sites].sum()
        return state._replace(votes=start.votes)

    def _with_shadows(self, state: State, shadows: Array | None) -> State:
        """Charged on every kg, they leave a full factory's output to the freight that gains most from it."""
        if shadows is None or not shadows.any():
            return state
        at_tail, arcs = self.instance.graph.at_tail, state.arcs.copy()
        state.sites["shadow"] = ANNEALING.shadow * shadows
        per_kg = state.sites["shadow"][at_tail("site")] * (at_tail("transfers") == 0)
        arcs["per_kg"] += per_kg
        arcs["cost"] += per_kg * self.instance.sizes[at_tail("shipment"), 0]
        return state._replace(arcs=arcs)
