"""The shipments' graphs as flat lists, which a shortest path can run through without a branch.

An *edge* is an arc with one head, or a choice among the days that an arc leads to. Each shipment numbers its
own nodes. Its edges are listed from the deliveries back to the start, the order in which they are read:
memory that is not read in one direction throughout is several times slower.
"""

from typing import NamedTuple

import numpy as np

from ...network.arrays import Array, before, numbered, record, runs
from ...network.graph import Graph

DELIVERED, START = 0, 1  # nodes
LINKS = ("link0", "link1", "link2", "link3")
_EDGE = record(cost="f8", tail="i4", head="i4", **dict.fromkeys(LINKS, "i4"))
_SHIPMENT = record(first="i4", end="i4", nodes="i4", scale="f4")  # first and end of its edges


class Edges(NamedTuple):
    shipments: Array
    edges: Array
    of_arcs: Array


def edges_of(graph: Graph, costs: Array, links: list[Array]) -> Edges:
    """`costs` and each of `links` are by arc."""
    tail, head, head_end = (np.ascontiguousarray(graph.arcs[field]) for field in ("tail", "head", "head_end"))
    shipment, transfers = (np.ascontiguousarray(graph.nodes[field]) for field in ("shipment", "transfers"))
    feeds, fed = _cross_docked(graph, links)
    costs, links = costs.copy(), [*links, *(np.zeros_like(column) for column in links)]
    costs[feeds] += costs[fed]
    for column, onward in zip(links, links[len(links) // 2 :], strict=False):
        onward[feeds] = column[fed]
    days = head_end - head
    days[feeds] = 0

    # Each run of days that some arc leads to is a node of its own.
    waits = np.flatnonzero(days > 1)
    run, examples = numbered(head[waits], days[waits])
    first_day, length = head[waits[examples]], days[waits[examples]]
    first_run = before(np.bincount(shipment[first_day], minlength=graph.count))
    nodes = START + 1 + np.diff(graph.first_node)
    node = np.where(transfers > 0, START + 1 + np.arange(len(shipment)) - graph.first_node[shipment], START)
    run_node = (nodes - first_run[:-1])[shipment[first_day]] + np.arange(len(examples))
    heads = np.where(days == 1, np.r_[node, 0][head], DELIVERED)
    heads[waits], choices = run_node[run], runs(first_day, length)

    is_kept = np.ones(len(tail), bool)
    is_kept[fed] = False
    kept, rank = np.flatnonzero(is_kept), 2 * (shipment.astype(np.int64) * 128 - transfers)
    order = np.argsort(np.r_[rank[tail[kept]], rank[choices] + 1], kind="stable")
    place = np.empty(len(order), np.int32)
    place[order] = np.arange(len(order), dtype=np.int32)
    at, choice_at = place[: len(kept)], place[len(kept) :]
    edges = np.zeros(len(order), _EDGE)
    edges["cost"][at], edges["tail"][at], edges["head"][at] = costs[kept], node[tail[kept]], heads[kept]
    edges["tail"][choice_at], edges["head"][choice_at] = np.repeat(run_node, length), node[choices]
    set_links(edges, [column[kept] for column in links], at)

    shipments = np.zeros(graph.count, _SHIPMENT)
    ends = before(np.bincount(shipment[np.r_[tail[kept], choices]], minlength=graph.count))
    shipments["first"], shipments["end"], shipments["nodes"] = ends[:-1], ends[1:], nodes + np.diff(first_run)
    of_arcs = np.empty(len(tail), np.int32)
    of_arcs[kept] = at
    of_arcs[fed] = of_arcs[feeds]
    return Edges(shipments, edges, of_arcs)


def _cross_docked(graph: Graph, links: list[Array]) -> tuple[Array, Array]:
    """Legs that only one delivery can follow, and those deliveries. Each pair makes one edge."""
    head, head_end, size = graph.arcs["head"], graph.arcs["head_end"], len(graph.nodes) + 1
    inbound = np.cumsum(np.bincount(head, minlength=size) - np.bincount(head_end, minlength=size))[:-1]
    is_end = (np.diff(graph.first_arc) == 1) & graph.delivers[graph.first_arc[:-1]] & (inbound == 1)
    feeds = np.flatnonzero((head_end - head == 1) & np.r_[is_end, False][head])
    fed = graph.first_arc[head[feeds]]
    has_room = sum(np.sign(column[feeds]) + np.sign(column[fed]) for column in links) <= len(LINKS)
    return feeds[has_room], fed[has_room]


def set_links(edges: Array, columns: list[Array], at: Array | slice = slice(None)) -> None:
    """Each edge gets its links in the first fields that it has free."""
    links, free = np.zeros((len(LINKS), len(columns[0])), np.int32), np.zeros(len(columns[0]), np.int8)
    for column in columns:
        linked = np.flatnonzero(column)
        links[free[linked], linked] = column[linked]
        free[linked] += 1
    for name, column in zip(LINKS, links[: free.max(initial=0)], strict=False):
        edges[name][at] = column
