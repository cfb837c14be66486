"""What must hold before a solution is believed: water reaches the nodes, and none appears from nowhere."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.results import bulk_reader
from steadyhead.engines.hydraulics.state import CLOSED, Fault, SteadyState
from steadyhead.engines.hydraulics.toolkit import EN, Bools, Floats, Ints, Project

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


class StateReader:
    """Reads a project's latest solution, and says how far it can be believed."""

    def __init__(self, project: Project, network: Network) -> None:
        self._network, self._supply = network, Supply(network)
        self.nodes = bulk_reader(project, "getnodevalues", len(network.node_ids))
        self.links = bulk_reader(project, "getlinkvalues", len(network.link_ids))
        self._is_check_valve = network.link_type == EN.EN_CVPIPE
        self._is_prv = network.link_type == EN.EN_PRV

    def read(
        self, converged: bool, shut_check_valves: Collection[int] = (), drained: Bools | None = None
    ) -> SteadyState:
        """`drained` are the cut-off nodes whose demand was stopped for this solve."""
        head_m, outflow_m3s = self.nodes(EN.EN_HEAD), self.nodes(EN.EN_DEMAND) / 1000
        flow_m3s, status = self.links(EN.EN_FLOW) / 1000, self.links(EN.EN_STATUS)
        setting = self.links(EN.EN_SETTING)
        one_way = self._is_prv & (setting != 0) | self._is_check_valve
        if shut_check_valves:
            one_way[list(shut_check_valves)] = False
        cut_off = self._supply.cut_off(status != CLOSED, one_way)
        dry = self._drained(cut_off, status) if cut_off.any() else cut_off
        if drained is not None:
            cut_off, dry = cut_off | drained, dry | drained
        fault: Fault | None = None
        if not converged or not np.isfinite(head_m).all():
            fault = "unconverged"
        elif not is_balanced(self._network, flow_m3s, outflow_m3s, cut_off):
            fault = "unbalanced"
        return SteadyState(head_m, outflow_m3s, flow_m3s, status, setting, cut_off, dry, fault)

    def _drained(self, cut_off: Bools, status: Floats) -> Bools:
        network = self._network
        drawing = cut_off & (self.nodes(EN.EN_FULLDEMAND) != 0)
        if not drawing.any():
            return np.asarray(drawing)
        label = components(network, (status != CLOSED) & cut_off[network.start])
        return np.isin(label, label[drawing])
