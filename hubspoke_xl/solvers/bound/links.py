"""Setting up an instance's Lagrangian bound: a link for each shipment and resource that it may share."""

import numpy as np

from ...network.arrays import NONE, Array, before, numbered, runs
from ...network.instance import Instance
from ..tuning import ASCENT
from .dual import FLEET, MEASURES, PACE, Dual, working_space
from .edges import edges_of
from .envelope import envelopes
from .resources import FEW, MOST_FLEETS, Family, Kind, families
from .shares import Freight, fair_shares


def dual_of(instance: Instance) -> tuple[Dual, Array]:
    """Also gives the edge of each arc."""
    links = _Links(instance)
    for family in families(instance):
        links.add(family)
    shipments, edges, of_arcs = edges_of(instance.graph, links.costs, links.columns)
    return links.dual(shipments, edges), of_arcs


class _Links:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.sizes, self.owner = instance, instance.sizes, instance.graph.at_tail("shipment")
        self.costs = instance.graph.arcs["cost"].copy()  # of each arc, outside its links
        self.columns: list[Array] = []
        self.resources: list[Array] = []
        self.owners, self.amounts, self.multipliers = [np.zeros(1, np.int32)], [np.ones(1)], [np.zeros(1)]
        self.stops, self.tilts, self.tables = [np.zeros(1, np.int32)], [np.zeros(1)], [np.zeros(0)]

    def add(self, family: Family) -> None:
        terms, arcs = family.terms, np.flatnonzero(family.used != NONE)
        stops = np.zeros(len(self.costs), np.int32) if family.stops is None else family.stops
        link, example = numbered(family.used[arcs], stops[arcs], self.owner[arcs])
        example = arcs[example]
        resource, owner = family.used[example], self.owner[example]
        is_billed = terms["kind"] == Kind.WAYBILLS
        alone = np.where(
            is_billed[resource], self.instance.graph.arcs["waybill"][example], terms["price"][resource]
        )
        members = np.bincount(resource, minlength=len(terms))

        # A pool that only one shipment can use, or that is no cheaper shared, is part of each arc's cost.
        may_be_own = (terms["kind"] <= Kind.WAYBILLS) & (terms["quota"] == 0)
        is_shared = (members > may_be_own) & np.logical_not(family.is_additive)
        shared = is_shared[resource]
        self.costs[arcs] += np.where(shared, 0.0, alone)[link]
        first = sum(map(len, self.owners))
        self.columns.append(np.zeros(len(self.costs), np.int32))
        self.columns[-1][arcs] = np.where(shared, first + np.cumsum(shared) - 1, 0)[link]
        resource, owner, alone = before(is_shared)[resource[shared]], owner[shared], alone[shared]
        terms, members = terms.compress(is_shared), members[is_shared]

        amounts, tilts = _in_scarcest_measure(
            terms, family.limits.compress(is_shared, axis=0), resource, self.sizes[owner]
        )
        terms["end"] = first + np.cumsum(members)
        terms["first"] = terms["end"] - members
        is_billed = terms["kind"] == Kind.WAYBILLS
        for size in range(2, FEW + 1):
            small = np.flatnonzero(is_billed & (members == size))
            crowd = owner[(terms["first"][small] - first)[:, None] + np.arange(size)]
            terms["table"][small] = sum(map(len, self.tables)) + 2**size * np.arange(len(small))
            self.tables.append(self._exact_prices(terms["connection"][small], self.sizes[crowd]).ravel())

        freight = Freight(resource, self.sizes[owner], amounts, alone)
        self.multipliers.append(fair_shares(self.instance.network.connections, terms, freight))
        self.resources.append(terms)
        self.owners.append(owner)
        self.stops.append(stops[example[shared]].astype(np.int32))
        self.amounts.append(amounts)
        self.tilts.append(tilts)

    def dual(self, shipments: Array, edges: Array) -> Dual:
        network = self.instance.network
        resources = np.concatenate(self.resources)
        multipliers = np.concatenate(self.multipliers).astype(np.float32)
        resources = resources.take(np.argsort(resources["kind"] == Kind.HUB, kind="stable"))
        alone = self.instance.costs_alone
        usual, owners = multipliers.copy(), np.concatenate(self.owners)
        free = resources[(resources["kind"] > Kind.WAYBILLS) & (resources["price"] == 0)]
        limited = runs(free["first"], free["end"] - free["first"])
        usual[limited] = ASCENT.limit_share * alone[owners[limited]]
        pace = np.zeros(1, PACE)
        pace["least_scale"] = ASCENT.least_scale * np.median(alone) + 1e-9
        pace["dearest"] = 2 * max(alone.max(), resources["price"].max(initial=0))
        pace["is_wide"], pace["first_hub"] = (
            edges["link2"].any(),
            np.count_nonzero(resources["kind"] != Kind.HUB),
        )
        pace["most_hubs"] = min(network.problem.settings.max_hubs or 0, len(resources))
        billed = resources["connection"][
            (resources["kind"] == Kind.WAYBILLS) & (resources["end"] - resources["first"] > FEW)
        ]
        corners, first_corner = envelopes(network.connections, billed)
        return Dual(
            **working_space(shipments, edges, resources) | {"fleets": self._fleets(resources)},
            **{"pace": pace, "shipments": shipments, "edges": edges, "resources": resources},
            owners=owners,
            stops=np.concatenate(self.stops),
            amounts=np.concatenate(self.amounts),
            measures=self._measures(resources),
            multipliers=multipliers,
            usual=usual,
            scales=np.zeros_like(multipliers),
            trend=np.zeros_like(multipliers),
            tables=np.concatenate(self.tables),
            corners=corners,
            first_corner=first_corner,
        )

    def _measures(self, resources: Array) -> Array:
        measures = np.zeros(sum(map(len, self.tilts)) * resources["blends"].any(), MEASURES)
        if len(measures):
            measures["scarcest"], measures["tilt"] = np.concatenate(self.amounts), np.concatenate(self.tilts)
        return measures

    def _fleets(self, resources: Array) -> Array:
        fleets = np.zeros(max(MOST_FLEETS, resources["quota"].max(initial=0) + 1), FLEET)
        limited = resources[resources["quota"] > 0]
        quota = limited["quota"]
        fleets["limit"][quota], fleets["is_most"][quota] = np.maximum(limited["most"], 0), True
        fleets["scale"][quota] = ASCENT.quota_step * limited["price"]
        return fleets

    def _exact_prices(self, connection: Array, sizes: Array) -> Array:
        """Pool x set of its shipments: the least that the set costs, on one waybill or several."""
        count = sizes.shape[1]
        prices = np.zeros((2**count, len(connection)))
        for subset in range(1, 2**count):
            joint = sizes[:, [n for n in range(count) if subset >> n & 1]].sum(axis=1)
            prices[subset] = self.instance.network.connections.waybill_prices(connection, joint)
            for part in range(1, subset // 2 + 1):
                if part & subset == part:
                    np.minimum(prices[subset], prices[part] + prices[subset - part], out=prices[subset])
        return prices.T


def _in_scarcest_measure(terms: Array, limits: Array, resource: Array, sizes: Array) -> tuple[Array, Array]:
    """Each link's amount, in the measure that strains its resource most; ignoring the others is safe.

    Also its tilt, for trucks that a second measure strains too. Fills in the resources' capacities.
    """
    totals = np.stack([np.bincount(resource, column, len(limits)) for column in sizes.T], axis=1)
    strain, each, links = totals / np.maximum(limits, 1e-9), np.arange(len(limits)), np.arange(len(sizes))
    measure = np.argmax(strain, axis=1)
    limit, most = limits[each, measure], strain[each, measure]
    terms["capacity"] = np.minimum(limit, totals[each, measure] + 1) + 2e-6
    chargeable = np.where(terms["kind"] == Kind.WAYBILLS, 1 / limit, 1.0)
    amounts = sizes[links, measure[resource]] * chargeable[resource]

    strain[each, measure] = 0
    second = np.argmax(strain, axis=1)
    terms["blends"] = (terms["kind"] == Kind.TRUCKS) & (
        strain[each, second] > np.maximum(1, ASCENT.strain * most)
    )
    tilts, own = np.zeros(len(sizes)), np.flatnonzero(terms["blends"][resource])
    scale = limit[resource[own]] / (limits[each, second][resource[own]] + 2e-6)
    tilts[own] = sizes[own, second[resource[own]]] * scale - amounts[own]
    return amounts, tilts
