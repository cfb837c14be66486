"""Suggesting critical points from today's simulated pressures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.toolkit import EN, Bools, Floats, Ints

STILL_M3S = 1e-7
NOTABLE_SWING_M = 0.5
MAX_ZONES = 8
MAX_TANKS = 5
SPACING_SHARE = 0.15  # of the longest walk from a point, within which a second point of its kind adds nothing


@dataclass(frozen=True)
class Suggestion:
    node: str
    reason: str
    min_m: float
    max_m: float


def suggest_points(
    network: Network,
    pressure_m: Floats,
    flow_m3s: Floats,
    valve_names: Mapping[str, str],
    tank_names: Mapping[str, str],
) -> list[Suggestion]:
    """Zones that the valves feed come first, since only there can a setting meet a goal."""
    low_m, high_m = np.fmin.reduce(pressure_m), np.fmax.reduce(pressure_m)
    supplied = np.isfinite(low_m) & network.is_junction
    customers = supplied & network.is_customer if (supplied & network.is_customer).any() else supplied
    graph = _Graph(network, flow_m3s, valve_names)
    zones = graph.fed_zones(customers)[:MAX_ZONES] or [("", customers)]

    def candidates() -> Iterator[tuple[int, str]]:
        for where, members in zones:
            # A large zone has several high and low places, and one point cannot speak for them all.
            count = 3 if members.sum() >= 200 else 1
            for rank, node in enumerate(graph.spread(low_m, members, count)):
                yield node, ("Low pressure in another area" if rank else f"Lowest pressure{where}")
            for rank, node in enumerate(graph.spread(-high_m, members, min(count, 2))):
                yield node, ("High pressure in another area" if rank else f"Highest pressure{where}")
        for node in graph.spread(low_m, customers, 1):
            yield node, "Lowest pressure of all customers"
        for node in graph.spread(-high_m, customers, 1):
            yield node, "Highest pressure of all customers"
        for node in graph.spread(low_m - high_m, customers & (high_m - low_m >= NOTABLE_SWING_M), 1):
            yield node, "Most variable pressure"
        for node, name in graph.beside_tanks(tank_names, customers)[:MAX_TANKS]:
            yield node, f"Near {name}"

    reasons: dict[int, str] = {}
    for node, reason in candidates():
        reasons.setdefault(node, reason)
    return [
        Suggestion(network.node_ids[node], reason, float(low_m[node]), float(high_m[node]))
        for node, reason in reasons.items()
    ]


class _Graph:
    """The network cut into pressure zones at its PRVs and pumps, and at valves that carry nothing."""

    def __init__(self, network: Network, flow_m3s: Floats, valve_names: Mapping[str, str]) -> None:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        self.network, self.valve_names = network, valve_names
        flowing = np.fmax.reduce(np.abs(flow_m3s)) > STILL_M3S
        joins = ~np.isin(network.link_type, (EN.EN_PRV, EN.EN_PUMP)) & flowing
        size = len(network.node_ids)
        lengths = np.maximum(network.length_m[joins], 0.01)
        self.edges = coo_array((lengths, (network.start[joins], network.end[joins])), shape=(size, size)).tocsr()
        self.zone: Ints = connected_components(self.edges, directed=False)[1]

    def distance_m(self, node: int) -> Floats:
        from scipy.sparse.csgraph import dijkstra

        return np.asarray(dijkstra(self.edges, directed=False, indices=node))

    def fed_zones(self, customers: Bools) -> list[tuple[str, Bools]]:
        feeders: dict[int, list[str]] = {}
        for link, name in self.valve_names.items():
            feeders.setdefault(int(self.zone[self.network.end[self.network.link_index[link]]]), []).append(name)
        zones = [(f" downstream of {_listed(names)}", customers & (self.zone == z)) for z, names in feeders.items()]
        return sorted((zone for zone in zones if zone[1].any()), key=lambda zone: -zone[1].sum())

    def spread(self, value: Floats, among: Bools, count: int) -> Iterator[int]:
        """The nodes with the smallest values, each well away from the ones before."""
        for _ in range(count):
            if not among.any():
                return
            node = int(np.argmin(np.where(among, value, np.inf)))
            yield node
            distance_m = self.distance_m(node)
            among = among & (distance_m > SPACING_SHARE * distance_m[np.isfinite(distance_m)].max())

    def beside_tanks(self, tank_names: Mapping[str, str], customers: Bools) -> list[tuple[int, str]]:
        found = []
        for tank, name in tank_names.items():
            distance_m = np.where(customers, self.distance_m(self.network.node_index[tank]), np.inf)
            if np.isfinite(distance_m).any():
                found.append((int(np.argmin(distance_m)), name))
        zone_size = np.bincount(self.zone)
        return sorted(found, key=lambda pair: -zone_size[self.zone[pair[0]]])


def _listed(names: list[str]) -> str:
    return " and ".join(names) if len(names) <= 2 else f"{names[0]} and {len(names) - 1} other valves"
