"""What must hold before a solution is believed: water reaches the nodes, and none appears from nowhere."""

from functools import lru_cache

import numpy as np

from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.toolkit import Bools, Floats, Ints

BALANCE_SHARE = 0.005  # of all the water that the junctions draw or give
BALANCE_FLOOR_M3S = 5e-5


def components(network: Network, joined: Bools) -> Ints:
    """Label each node with the lowest node that the `joined` links connect it to."""
    start, end = network.start[joined], network.end[joined]
    label = np.arange(len(network.node_ids))
    while (label[start] != label[end]).any():
        np.minimum.at(label, np.maximum(label[start], label[end]), np.minimum(label[start], label[end]))
        while (label[label] != label).any():
            label = label[label]
    return label


def is_balanced(network: Network, flow_m3s: Floats, outflow_m3s: Floats, cut_off: Bools) -> bool:
    count = len(network.node_ids)
    arriving_m3s = np.bincount(network.end, flow_m3s, count) - np.bincount(network.start, flow_m3s, count)
    supplied = network.is_junction & ~cut_off
    error_m3s = np.abs(arriving_m3s - outflow_m3s)[supplied].max(initial=0.0)
    return bool(error_m3s <= BALANCE_FLOOR_M3S + BALANCE_SHARE * np.abs(outflow_m3s[supplied]).sum())


class Supply:
    """Finds the nodes that no reservoir or tank reaches. A search meets the same states again, so they are cached."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._labels = lru_cache(maxsize=256)(self._label)
        self._cut_off = lru_cache(maxsize=1024)(self._search)

    def cut_off(self, is_open: Bools, one_way: Bools) -> Bools:
        """`one_way` marks check valves and working PRVs: even when shut, they would open for a demand beyond them."""
        return self._cut_off(is_open.tobytes(), one_way.tobytes())

    def _label(self, joined: bytes) -> Ints:
        return components(self._network, np.frombuffer(joined, dtype=bool))

    def _search(self, open_bytes: bytes, one_way_bytes: bytes) -> Bools:
        network = self._network
        is_open, one_way = np.frombuffer(open_bytes, dtype=bool), np.frombuffer(one_way_bytes, dtype=bool)
        label = self._labels((is_open & ~one_way).tobytes())
        near = label[np.concatenate([network.start[one_way], network.end[one_way & is_open]])]
        far = label[np.concatenate([network.end[one_way], network.start[one_way & is_open]])]
        reached = np.zeros(len(label), dtype=bool)
        reached[label[~network.is_junction]] = True
        while (fresh := reached[near] & ~reached[far]).any():
            reached[far[fresh]] = True
        return np.asarray(~reached[label])
