"""Raising the bound by branching on numbers of trucks, in many small trees whose bounds add up.

One tree would need a node for each combination of choices at unrelated factories. So the shipments are put in
groups, and the multipliers of every resource that two groups could use are frozen. Each group is then a
problem of its own, and branching in it raises the sum.
"""

from collections.abc import Callable

import numpy as np

from ...network.arrays import NONE, Array, least_by, numbered
from ...network.instance import Instance
from ...network.parts import weeks
from ..clock import Clock
from ..tuning import BRANCHING
from .core import Root
from .dual import part_of
from .relaxation import Relaxation
from .resources import Kind
from .tree import Tree, doubts


def branch(root: Root, clock: Clock, prove: Callable[[float], None]) -> None:
    """Goes on until the clock is over or it no longer pays."""
    relaxation, dual, resources = root.relaxation, root.relaxation.dual, root.relaxation.dual.resources
    period = weeks(root.instance.network, root.instance.shipments)
    group = _groups(root, period)
    owner = _owners(relaxation, group)
    if group.any():
        owner[resources["kind"] == Kind.HUB] = NONE  # their limit ties them all together
    fleets = _fleets(root.instance, resources, period[dual.owners[resources["first"]]])

    bound, trees = relaxation.step(1, 0.0), []
    members, owned = _members(group), _members(owner)
    for n in np.unique(owner[(owner != NONE) & (doubts(resources) > 0)]).tolist():
        if clock.over:
            return
        trees.append(Tree(Relaxation(part_of(dual, members[n], owned[n])), fleets[:, owned[n]]))
    first, seconds = bound, clock.remaining
    while trees and not clock.over:
        spent = 1 - clock.remaining / seconds
        if spent > BRANCHING.trial and bound - first < BRANCHING.least_gain * spent * abs(first):
            return
        tree = max(trees, key=lambda tree: tree.promise)
        bound += tree.grow(clock)
        prove(bound)
        if not tree.promise:
            trees.remove(tree)


def _members(group: Array) -> list[Array]:
    """The positions of each group's, without NONE."""
    return np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group + 1))[:-1])[1:]


def _groups(root: Root, period: Array) -> Array:
    """By origin, period, both or neither: as many as leave much of the doubt within one group."""
    resources, origin = root.relaxation.dual.resources, root.instance.network.origins[root.instance.shipments]
    doubt = doubts(resources)

    def merit(group: Array) -> float:
        is_owned = _owners(root.relaxation, group) != NONE
        if doubt[~is_owned & (resources["kind"] >= Kind.SITE)].any():  # which sites to open matters more
            return -1.0
        return float(doubt[is_owned].sum() * (1 + group.max()) ** BRANCHING.splitting)

    return max((numbered(*by)[0] for by in ([0 * period], [period], [origin], [origin, period])), key=merit)


def _owners(relaxation: Relaxation, group: Array) -> Array:
    """By resource, the one group that could use it, or NONE."""
    resources = relaxation.dual.resources
    order, owner = np.argsort(resources["first"]), np.zeros(len(resources), int)
    owners, starts = group[relaxation.dual.owners], resources["first"][order]
    if len(resources):
        low, high = np.minimum.reduceat(owners, starts), np.maximum.reduceat(owners, starts)
        owner[order] = np.where(low == high, low, NONE)
    return owner


def _fleets(instance: Instance, resources: Array, period: Array) -> Array:
    """By resource, a number for its site's long or short hauls in its period, and one for its lane's trucks.

    A limit on one pool mostly moves its fraction of a truck to the next day. One on these does not.
    """
    trucks, fleets = np.flatnonzero(resources["kind"] == Kind.TRUCKS), np.full((2, len(resources)), NONE)
    pools, price = instance.pools[resources["subject"][trucks]], resources["price"][trucks]
    site, end = pools["site"], instance.network.connections.table["end"][pools["connection"]]
    is_long = price > -0.4 * least_by(site, -price, len(instance.network.problem.sites))[site]
    for level, kind in enumerate((is_long.astype(int), end)):
        fleets[level, trucks] = numbered(site, period[trucks], kind)[0]
    return fleets
