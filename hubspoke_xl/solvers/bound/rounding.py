"""Which of the relaxation's fractional sites, lanes and trucks to round next, and which way."""

import numpy as np

from ...model.shipment import TOLERANCE
from ...network.arrays import Array, before, numbered, runs
from ...network.instance import Instance
from ..tuning import DIVING
from .core import Root
from .resources import Kind


class Rounding:
    """Of the resources that come in whole numbers. Sites are settled first, then lanes, then trucks."""

    def __init__(self, root: Root) -> None:
        self._dual = root.relaxation.dual
        resources = self._resources = self._dual.resources
        kind = resources["kind"]
        has_terms = (resources["price"] > 0) | (resources["minimum"] > 0) | (kind == Kind.HUB)
        self._whole = np.flatnonzero((kind == Kind.TRUCKS) | ((kind != Kind.WAYBILLS) & has_terms))
        self.kind, self.subject = kind[self._whole], resources["subject"][self._whole]
        self._stage = np.minimum(self.kind, Kind.SITE)
        self._site, self._rivals, self._kin = _sorted_out(root.instance, self._stage, self.subject)
        self._minimum = resources["minimum"][self._whole]
        self._freight = _freight_by_site(root.instance) if self._minimum.any() else None

    def doubtful_contracts(self, rng: np.random.Generator) -> list[tuple[int, float]]:
        """The sites, or else the lanes, that are partly open: the likeliest first, and how far each is."""
        used = self._usage()
        doubtful = np.flatnonzero((self._stage > Kind.TRUCKS) & (used > DIVING.whole) & (used < DIVING.sure))
        doubtful = doubtful[self._stage[doubtful] == self._stage[doubtful].max(initial=0)]
        order = np.argsort(DIVING.probing_noise * rng.random(len(doubtful)) - used[doubtful])
        return [(n, used[n]) for n in doubtful[order].tolist()]

    def limit_trucks(self, least: Array, most: Array) -> None:
        """By pool."""
        trucks, allowed = np.flatnonzero(self.kind == Kind.TRUCKS), self._resources["most"][self._whole]
        pool = np.where(self.kind == Kind.TRUCKS, self.subject, 0)
        self._limit(trucks, np.minimum(least[pool], allowed), "least")
        self._limit(trucks, np.minimum(most[pool], allowed), "most")

    def settle(self, contract: int, is_open: bool) -> None:
        self._limit(np.array([contract]), np.full(len(self._whole), int(is_open)), "least", "most")

    def settle_some(self, rounds: int, rng: np.random.Generator) -> bool:
        """Rounds the least doubtful among each set of rivals. False if all is whole."""
        used, rivals, stage = self._usage(), self._rivals, self._stage
        fraction = used % 1
        # Many rivals that each run a little are a choice still to be made.
        is_diffuse = np.bincount(rivals, fraction * (fraction < DIVING.whole))[rivals] > 0.5
        least = np.where(is_diffuse | (stage > Kind.TRUCKS), DIVING.whole / 5, DIVING.whole)
        unsettled = np.flatnonzero((fraction > least) & (fraction < 1 - DIVING.whole))
        if not len(unsettled):
            return False
        now = stage[unsettled].max()
        unsettled, rounds = (
            unsettled[stage[unsettled] == now],
            rounds if now == Kind.TRUCKS else rounds // 2 + 1,
        )
        self._limit(stage > now, np.round(used), "least", "most")

        # A truck that is spread over several days counts for more on the likeliest of them.
        order = np.lexsort((-fraction, self._kin))
        leaders = order[np.r_[True, np.diff(self._kin[order]) != 0]]
        spread = np.bincount(self._kin, fraction * (fraction < 1 - DIVING.whole)) - fraction[leaders]
        fraction[leaders] += (1 - fraction[leaders]) * DIVING.kin * np.clip(spread, 0, 1)
        is_up = fraction > 0.5 - DIVING.upward
        doubt = np.where(is_up, 1 - fraction, fraction + 2 * DIVING.upward) + DIVING.noise * rng.random(
            len(used)
        )
        unsettled = unsettled[np.lexsort((doubt[unsettled], rivals[unsettled]))]
        counts = np.bincount(rivals[unsettled])
        rank, crowd = np.arange(len(unsettled)) - before(counts)[rivals[unsettled]], counts[rivals[unsettled]]
        further = np.where(is_up[unsettled], 0, crowd // DIVING.crowd)
        chosen = unsettled[rank <= np.maximum(further, 3 * crowd // (2 * rounds + 4))]
        self._limit(chosen[is_up[chosen]], np.ceil(used), "least")
        self._limit(chosen[~is_up[chosen]], np.floor(used), "most")
        return True

    def settle_all(self) -> Array:
        """Rounds up the largest fractions among each set of rivals, so that their sum is about kept."""
        used, rivals = self._usage(), self._rivals
        fraction = np.where(used % 1 > DIVING.whole / 5, used % 1, 0.0)
        order = np.lexsort((-fraction, rivals))
        rank = np.arange(len(order)) - before(np.bincount(rivals))[rivals[order]]
        used = np.floor(used)
        used[order] += rank < np.bincount(rivals, fraction)[rivals[order]] - 0.5
        self._limit(order, used, "least", "most")
        return used

    def _usage(self) -> Array:
        resources = self._resources
        return np.clip(resources["usage"], resources["least"], resources["most"])[self._whole]

    def _limit(self, which: Array, trucks: Array, *limits: str) -> None:
        resources, chosen = self._resources, self._whole[which]
        was_open = resources["least"][self._whole] > 0
        for limit in limits:
            resources[limit][chosen] = trucks[which]
        if self._freight is not None:
            self._shut_starved(was_open, self._freight)
        self._shut_past_quotas()
        # Steps would take long to price the freight out of those that are shut.
        shut = resources.take(self._whole[resources["most"][self._whole] == 0])
        shut = shut[self._dual.multipliers[shut["first"]] < self._dual.pace["dearest"] / 2]
        self._dual.multipliers[runs(shut["first"], shut["end"] - shut["first"])] = self._dual.pace["dearest"]

    def _shut_past_quotas(self) -> None:
        resources, limits = self._resources, self._dual.fleets["limit"]
        limited = self._whole[resources["quota"][self._whole] > 0]
        quota, least = resources["quota"][limited], resources["least"][limited]
        is_full = (np.bincount(quota, least, len(limits)) >= limits)[quota]
        resources["most"][limited[is_full]] = least[is_full]

    def _shut_starved(self, was_open: Array, freight: Array) -> None:
        """Lanes whose minimum volume is more than the open ones leave of their site's freight."""
        resources = self._resources
        lanes = np.flatnonzero((self._minimum > 0) & ~was_open & (resources["most"][self._whole] > 0))
        left = freight - np.bincount(self._site, self._minimum * was_open, len(freight))
        for n in lanes[np.argsort(-resources["usage"][self._whole[lanes]])].tolist():
            lane = resources[self._whole[n]]
            if self._minimum[n] > left[self._site[n]] + TOLERANCE:
                lane["least"] = lane["most"] = 0
            elif lane["least"] or lane["usage"] > 1 - DIVING.whole:
                left[self._site[n]] -= self._minimum[n]


def _freight_by_site(instance: Instance) -> Array:
    """The kg that could leave each site."""
    nodes = instance.graph.nodes
    visits = nodes[numbered(nodes["shipment"], nodes["site"])[1]]
    sites = len(instance.network.problem.sites)
    return np.r_[np.bincount(visits["site"], instance.sizes[visits["shipment"], 0], sites), np.inf]


def _sorted_out(instance: Instance, stage: Array, subject: Array) -> tuple[Array, Array, Array]:
    """The site that each resource leaves, and numbers for its rivals and its kin.

    *Rivals* are rounded a few at a time: a site's trucks of one week, its lanes, or all sites. *Kin* are
    rivals that differ only in their day. Lanes from several sites count as from one after the last.
    """
    network, is_truck = instance.network, stage == Kind.TRUCKS
    site, week, way = np.zeros(len(stage), int), np.zeros(len(stage), int), -1 - np.arange(len(stage))
    pools = instance.pools[subject[is_truck]]
    site[is_truck], week[is_truck] = pools["site"], (pools["day"] - 1) // 7
    way[is_truck] = numbered(pools["connection"], pools["customer"])[0]
    numbers = network.connections.site_numbers
    starts = [numbers.get(" | ".join(lane.starts), len(numbers)) for lane in network.problem.lanes]
    site[stage == Kind.LANE] = np.array(starts, int)[subject[stage == Kind.LANE]]
    rivals = numbered(stage, site, week)[0]
    return site, rivals, numbered(rivals, way)[0]
