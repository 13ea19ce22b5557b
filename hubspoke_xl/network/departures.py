"""Numbers of trucks by departure, in a form that all instances of one network understand."""

from typing import NamedTuple

import numpy as np

from .arrays import NONE, Array
from .instance import Instance


class Departures(NamedTuple):
    keys: Array  # ascending
    trucks: Array

    def by_pool(self, instance: Instance) -> Array:
        trucks, pools = np.zeros(len(instance.pools), np.int32), _truck_pools(instance)
        if len(self.keys):
            keys = _keys(instance.pools.take(pools))
            at = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
            trucks[pools] = np.where(self.keys[at] == keys, self.trucks[at], 0)
        return trucks

    def is_like(self, other: "Departures") -> bool:
        return np.array_equal(self.keys, other.keys) and np.array_equal(self.trucks, other.trucks)


def departures(instance: Instance, trucks: Array) -> Departures:
    """From the trucks of each pool. Waybills are left out."""
    pools = _truck_pools(instance)
    pools = pools[trucks[pools] > 0]
    keys = _keys(instance.pools.take(pools))
    order = np.argsort(keys)
    return Departures(keys[order], trucks[pools[order]])


def _truck_pools(instance: Instance) -> Array:
    return np.flatnonzero(instance.of_pools("lane") != NONE)


def _keys(pools: Array) -> Array:
    """They could coincide past two million connections, days or customers. That would only mislead a dive."""
    return (((pools["connection"].astype(np.int64) << 21) + pools["day"]) << 21) + pools["customer"]
