"""The bound's one home for the rules that tie shipments together. A *resource* is what they share."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...model.network import ANY, SiteKind
from ...network.arrays import NONE, Array, least_by, record
from ...network.dominance import additive_pools
from ...network.instance import Instance

FEW = 4  # shipments in a pool of waybills, up to which every set of them is priced exactly
MOST_FLEETS = 63  # that branching may limit


class Kind(IntEnum):
    TRUCKS = 0  # of a pool
    WAYBILLS = 1  # of a pool
    LANE = 2  # with an opening cost or a minimum volume
    SITE = 3  # with an opening cost or a capacity
    HUB = 4  # where only so many may be used


RESOURCE = record(
    kind="i4",
    first="i4",  # of its links
    end="i4",
    connection="i4",
    table="i8",  # where the exact prices of a few waybills' shipments start
    minimum="f8",
    price="f8",  # of each truck; a lane or site is one truck for the whole plan
    list_price="f8",  # before its fleets' surcharges
    fleets="i8",  # a bit for each that it is in
    capacity="f8",
    stop_price="f8",
    usage="f8",  # the number of trucks in the relaxed plans, on average
    value="f8",  # working space: the last price of room in a truck, or what a hub gains
    blend="f8",  # the weight of the second measure in its links' amounts
    tilt="f8",  # of all that it has taken in since that was last set
    subject="i4",  # the pool, lane or site
    extra_stops="i4",
    quota="i4",  # among the fleets, or 0
    least="i4",  # trucks
    most="i4",
    trucks="i4",  # at the last step
    blends="?",
)


class Family(NamedTuple):
    """Resources of which an arc uses one at most."""

    used: Array  # by arc, or NONE
    terms: Array  # of RESOURCE
    limits: Array  # resource x (kg, m3, ldm, pallets): capacity, or the inverse of a tariff's factors
    stops: Array | None = None  # by arc; a shipment has a link to a resource for each
    is_additive: Array | bool = False  # by resource: whether sharing it saves nothing


def families(instance: Instance) -> Iterator[Family]:
    yield from (_pools(instance), _lanes(instance), _sites(instance))


def _pools(instance: Instance) -> Family:
    table, connection = instance.network.connections.table, instance.pools["connection"]
    is_billed = table["lane"] == NONE
    terms = _terms(np.where(is_billed, Kind.WAYBILLS, Kind.TRUCKS)[connection], instance.of_pools("price"))
    terms["connection"], terms["most"] = connection, instance.pools["most"]
    with np.errstate(divide="ignore"):
        limits = np.where(is_billed[:, None], 1 / table["factors"], table["capacity"])
    terms["extra_stops"], terms["stop_price"] = (
        instance.of_pools("extra_stops"),
        instance.of_pools("stop_price"),
    )
    quota = instance.pools["quota"] * (terms["price"] > 0) * ~is_billed[connection]
    terms["quota"] = np.where((quota > 0) & (np.bincount(quota)[quota] > 1), MOST_FLEETS + quota, 0)
    stops = _stops(instance) if table["extra_stops"].any() else None
    # Waybills go by size, which makes loops over them predictable, and then by their first shipment, which
    # keeps its links close together.
    pool = instance.graph.arcs["pool"]
    first = np.minimum(least_by(pool, instance.graph.arcs["tail"], len(terms) + 1)[:-1], 2**31)
    size = np.minimum(np.bincount(pool + 1, minlength=len(terms) + 1)[1:], FEW + 1)
    order = np.argsort(is_billed[connection] * (size * 2.0**32 + first), kind="stable")
    place = np.full(len(terms) + 1, NONE, np.int32)
    place[order] = np.arange(len(terms))
    return Family(
        place[pool], terms.take(order), limits[connection[order]], stops, additive_pools(instance)[order]
    )


def _stops(instance: Instance) -> Array:
    """Drops, or in a pool with only one drop the pick-ups. Leaving the other kind uncounted is safe."""
    pool, count = instance.graph.arcs["pool"], len(instance.pools) + 1
    drops, may_stop = instance.drops, instance.of_arcs("extra_stops") > 0
    has_one_drop = least_by(pool, drops, count) == -least_by(pool, -drops, count)
    return np.where(has_one_drop[pool], instance.graph.at_tail("site"), drops) * may_stop


def _lanes(instance: Instance) -> Family:
    problem = instance.network.problem
    prices = instance.network.connections.lane_openings
    terms = _terms(np.full(len(prices), Kind.LANE), prices)
    terms["minimum"] = [lane.minimum_kg for lane in problem.lanes]
    matters = (prices > 0) | (terms["minimum"] > 0)
    used = np.r_[np.where(matters, terms["subject"], NONE), NONE][instance.of_arcs("lane")]
    # A shipment may take a row with several starts twice, and then counts twice.
    recurs = np.array([len(lane.starts) > 1 or ANY in lane.starts for lane in problem.lanes] + [False])
    return Family(
        used, terms, np.full((len(terms), 4), np.inf), instance.graph.at_tail("transfers") * recurs[used]
    )


def _sites(instance: Instance) -> Family:
    network = instance.network
    settings, sites = network.problem.settings, network.connections.sites
    is_counted = np.array([site.kind is SiteKind.HUB and settings.max_hubs is not None for site in sites])
    prices = settings.cost_weight * np.array([site.opening_cost for site in sites])
    terms = _terms(np.where(is_counted, Kind.HUB, Kind.SITE), prices)
    limits = np.full((len(terms), 4), np.inf)
    limits[:, 0] = network.factory_capacity
    matters = (prices > 0) | is_counted | np.isfinite(limits[:, 0])
    return Family(np.where(matters, terms["subject"], NONE)[instance.graph.at_tail("site")], terms, limits)


def _terms(kinds: Array, prices: Array) -> Array:
    terms = np.zeros(len(kinds), RESOURCE)
    terms["kind"], terms["price"], terms["subject"], terms["most"] = kinds, prices, np.arange(len(kinds)), 1
    terms["list_price"] = prices
    return terms
