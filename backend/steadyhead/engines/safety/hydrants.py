"""Where fire flow is guarded: at the utility's own hydrants, or else at every junction on a main."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order

from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.toolkit import EN, Bools, Ints
from steadyhead.engines.study.safety import Hydrant, SafetyLimits

DIAMETER_ROUNDING_M = 1e-6


def on_mains(network: Network, smallest_m: float) -> Bools:
    mains = (network.link_type <= EN.EN_PIPE) & (network.diameter_m >= smallest_m - DIAMETER_ROUNDING_M)
    ends = np.concatenate([network.start[mains], network.end[mains]])
    return np.asarray(network.is_junction & (np.bincount(ends, minlength=len(network.node_ids)) > 0))


def guarded_hydrants(network: Network, limits: SafetyLimits) -> tuple[Hydrant, ...]:
    """Each with its flow. Neighbours follow one another, since each fire is solved from the one before."""
    junctions = (network.node_ids[node] for node in np.flatnonzero(on_mains(network, limits.smallest_main_m)))
    listed = limits.hydrants or [Hydrant(name, name) for name in junctions]
    hydrants = [
        Hydrant(each.id, each.node, limits.fire_flow_m3s if each.flow_m3s is None else each.flow_m3s) for each in listed
    ]
    place = _places_in_a_walk(network)
    return tuple(sorted((each for each in hydrants if each.flow_m3s), key=lambda h: place[network.node_index[h.node]]))


def _places_in_a_walk(network: Network) -> Ints:
    count = len(network.node_ids)
    sources = np.flatnonzero(~network.is_junction)
    # One further node joins the sources, so that a single walk covers every part that has water.
    ends = np.append(network.start, sources), np.append(network.end, np.full(len(sources), count))
    graph = csr_array((np.ones(len(ends[0])), tuple(np.int32(side) for side in ends)), shape=(count + 1, count + 1))
    walk = depth_first_order(graph, count, directed=False, return_predecessors=False)
    place = np.full(count + 1, count + 1)
    place[walk] = np.arange(len(walk))
    return place
