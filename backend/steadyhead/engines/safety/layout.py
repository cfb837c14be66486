"""How the network hangs together: its pressure zones, and distances along its pipes."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from steadyhead.engines.hydraulics.checks import components
from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.toolkit import EN, Bools, Floats, Ints

SHORTEST_M = 1e-3  # a length of 0 would read as no link at all


def zones(network: Network, is_open: Bools) -> Ints:
    """A label for each node, shared by those that no pump, PRV or closed link divides."""
    return components(network, is_open & _within_zone(network))


def distances_m(network: Network, origins: Ints, limit_m: float = np.inf) -> Floats:
    """Origin by node, along the pipes of one zone; inf beyond the limit."""
    links = np.flatnonzero(_within_zone(network))
    links = links[np.argsort(network.length_m[links], kind="stable")]
    ends, first = np.unique(np.sort([network.start[links], network.end[links]], axis=0), axis=1, return_index=True)
    count = len(network.node_ids)
    lengths_m = np.maximum(network.length_m[links[first]], SHORTEST_M)
    graph = csr_array((lengths_m, tuple(ends.astype(np.int32))), shape=(count, count))
    return np.asarray(dijkstra(graph, directed=False, indices=origins, limit=limit_m))


def _within_zone(network: Network) -> Bools:
    return ~np.isin(network.link_type, (EN.EN_PUMP, EN.EN_PRV, EN.EN_PSV))
