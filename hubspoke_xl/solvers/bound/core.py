"""The *core* of a wide instance: the few arcs of each shipment that the relaxation finds worth searching."""

from typing import NamedTuple

import numpy as np

from ...network.arrays import NONE, Array, numbered
from ...network.graph import Graph
from ...network.instance import Instance, instance_of
from ...network.network import Network
from ...network.parts import first_weekday
from ..tuning import DIVING
from .dual import Dual, lengths
from .links import dual_of
from .relaxation import Relaxation
from .resources import Kind


class Root(NamedTuple):
    """A relaxation, with the instance that it is of."""

    instance: Instance
    relaxation: Relaxation
    edges: Array  # of each arc
    among: Array | None = None  # for a core, marks its arcs among those of the whole

    @property
    def votes(self) -> Array:
        return self.relaxation.dual.votes[self.edges]

    def fork(self) -> "Root":
        return self._replace(relaxation=self.relaxation.fork())


def root_of(instance: Instance) -> Root:
    dual, edges = dual_of(instance)
    return Root(instance, Relaxation(dual), edges)


def core_of(root: Root, width: int) -> Root:
    """So many arcs a shipment: those on paths that are short at the multipliers, by trucks in demand."""
    instance, dual = root.instance, root.relaxation.dual
    graph, arcs = instance.graph, instance.graph.arcs
    shipment, is_truck = graph.at_tail("shipment"), instance.of_arcs("lane") != NONE
    votes = root.votes / (1 + np.bincount(shipment, root.votes * graph.delivers)[shipment])
    sizes = instance.sizes[shipment, instance.of_arcs("measure")]
    filled = np.bincount(arcs["pool"], votes * sizes * instance.of_arcs("least_rate"), len(instance.pools))
    demand = filled / (instance.of_pools("price") + 1e-9)  # in trucks
    rarity = -np.log(np.clip(np.maximum(demand[arcs["pool"]], votes), 1e-4, 1)) * is_truck

    is_merged = graph.delivers & (np.bincount(root.edges)[root.edges] > 1)
    length = np.where(is_merged, 0.0, lengths(dual)[root.edges]) / dual.shipments["scale"][shipment]
    length += DIVING.rarity * rarity
    among = graph.on_paths(_shortest(graph, length, width) | _by_open_hubs(root) | arcs["previous"])
    core = root_of(instance.only(among))._replace(among=among)
    _carry_over(root.relaxation.dual, core.relaxation.dual)
    return core


def rough_core(network: Network, shipments: Array, width: int) -> Root:
    """One that needs no root first: the paths that are shortest in full loads, on few days of the week."""
    ready = network.ready[shipments] - first_weekday(network, shipments)
    kind, examples = numbered(network.commodity[shipments], ready % 7)
    graph = network.commodities.take(network.commodity[shipments[examples]])
    terms = network.connections.table[["lane", "least_rate"]][graph.arcs["connection"]]
    is_lone = graph.delivers & (terms["lane"] != NONE)  # one customer seldom fills a truck
    rates = network.per_kg(graph) + terms["least_rate"] * np.where(is_lone, DIVING.lone_truck, 1)
    is_spare = _on_spare_days(network, graph, ready[examples])
    rates += (DIVING.spare_day * graph.shortest(rates)[graph.nodes["shipment"]] * is_spare)[
        graph.arcs["tail"]
    ]
    return root_of(instance_of(network, shipments, graph.only(_shortest(graph, rates, width)).take(kind)))


def _on_spare_days(network: Network, graph: Graph, ready: Array) -> Array:
    """By node. Where freight may wait long, its many days would crowd out all routes but one.

    So it keeps to the fifth day of the week, and where it may not wait a whole week to the second too.
    """
    nodes, sites, max_wait = graph.nodes, network.connections.sites, network.problem.max_wait
    waits = np.array([[max_wait(site, at_origin) or 0 for at_origin in (True, False)] for site in sites])
    wait = waits[nodes["site"], np.minimum(nodes["transfers"], 1)] * ~nodes["passing"]
    weekday = (ready[nodes["shipment"]] + nodes["day"]) % 7
    return (wait >= 3) & (weekday != 4) & ((wait >= 6) | (weekday != 1))


def _shortest(graph: Graph, length: Array, width: int) -> Array:
    """Marks about so many arcs of each shipment."""
    shipment, first = graph.at_tail("shipment"), graph.first_arc[graph.first_node]
    through = graph.cost_so_far(length)[graph.arcs["tail"]] + graph.cost_to_go(length)
    through -= np.minimum.reduceat(through, first[:-1])[shipment]
    order = np.argsort(shipment + through / (1 + through))
    limit = through[order[np.minimum(first[:-1] + width, first[1:]) - 1]]
    # Deliveries from the origin all stay, as the way out when trucks are full.
    return (through <= limit[shipment] + 1e-9) | (graph.delivers & (graph.at_tail("transfers") == 0))


def _by_open_hubs(root: Root) -> Array:
    """Where few hubs may be used, all paths by the likeliest: short paths by others are then no help."""
    graph, dual = root.instance.graph, root.relaxation.dual
    hubs = dual.resources[dual.resources["kind"] == Kind.HUB]
    if not len(hubs):
        return np.zeros(len(graph.arcs), bool)
    unlikely = hubs["subject"][np.argsort(-hubs["usage"], kind="stable")[2 * dual.pace["most_hubs"][0] :]]
    return graph.on_paths(~np.isin(graph.at_tail("site"), unlikely))


def _carry_over(old: Dual, new: Dual) -> None:
    """Starts each link at the multiplier of the same resource and shipment, and each quota likewise."""

    def keys(dual: Dual) -> Array:
        resources = dual.resources[np.argsort(dual.resources["first"])]
        own = (resources["kind"].astype(np.int64) << 28) + resources["subject"]
        return (
            np.r_[-1, np.repeat(own, resources["end"] - resources["first"])] * len(dual.shipments)
            + dual.owners
        )

    known = keys(old)
    order = np.argsort(known, kind="stable")
    new.multipliers[:] = old.multipliers[order[np.searchsorted(known, keys(new), sorter=order)]]
    limited = new.resources["quota"] > 0
    quota = new.resources["quota"][limited]
    new.fleets["surcharge"][quota] = old.fleets["surcharge"][quota]
    new.resources["price"][limited] += old.fleets["surcharge"][quota]
