"""Choosing the junctions at which fire flow is tested, when the user has chosen none."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array, csc_array, diags_array
from scipy.sparse.linalg import splu

from steadyhead.engines.hydraulics.checks import components
from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.hydraulics.solver import Solver
from steadyhead.engines.hydraulics.state import CLOSED, SteadyState
from steadyhead.engines.hydraulics.toolkit import EN, Bools, Floats, Ints
from steadyhead.engines.safety.layout import distances_m, zones
from steadyhead.engines.study.safety import SafetyLimits

FASTEST_MS = 5.0  # a pipe that the fire flow would cross faster is too small for a hydrant
LINK_SOLVES = 16_000  # for the hydrants that are kept; up to eight times as many are tried
FEWEST, MOST = 12, 20
ATTEMPTS = 3
SEEPAGE = 1e-9


def choose_hydrants(
    solver: Solver, scenario: Scenario, state: SteadyState, limits: SafetyLimits, residual_m: Callable[[int], float]
) -> Ints:
    """A few that fail today, and above all those that only just pass, spread over the valves' reaches.

    The linear model ranks every junction. EPANET tries the likeliest, which also corrects the model's scale.
    """
    network = solver.network
    before_m = state.head_m - network.elevation_m
    sites = np.flatnonzero(_on_mains(network, state, limits) & ~state.cut_off & (before_m >= limits.fire_pressure_m))
    count = min(max(LINK_SOLVES // len(network.link_ids), FEWEST), MOST)
    if sites.size <= count:
        return sites
    drop_m = _drop_m(solver, scenario, state, limits.fire_flow_m3s)
    reach = _reaches(network, state, solver.valves)
    found_m: dict[int, float] = {}
    scale = 1.0
    for attempt in range(ATTEMPTS):
        spare_m = before_m - scale * drop_m - limits.fire_pressure_m
        fresh = sites[~np.isin(sites, list(found_m))]
        weakest = fresh[np.argsort(spare_m[fresh], kind="stable")]
        borderline = fresh[np.argsort(np.abs(spare_m[fresh]), kind="stable")]
        likely = [*weakest[: count // 2], *borderline[:count], *_leaders(borderline, reach)[:count]]
        if attempt == ATTEMPTS - 1:
            if sum(m >= limits.fire_pressure_m for m in found_m.values()) >= count:
                break
            # Most have failed through some other customer, whom the ranking does not see: try stronger ones too.
            stronger = weakest[spare_m[weakest] > 0]
            likely = list(stronger[:: max(1, len(stronger) // (2 * count))])
        found_m |= {int(node): residual_m(int(node)) for node in dict.fromkeys(likely)}
        solved = [node for node, m in found_m.items() if np.isfinite(m) and drop_m[node] > 0]
        scale = float(np.median([(before_m[n] - found_m[n]) / drop_m[n] for n in solved])) if solved else 1.0
    tried = np.array(sorted((n for n, m in found_m.items() if np.isfinite(m)), key=found_m.__getitem__), dtype=np.intp)
    passes = np.array([found_m[node] >= limits.fire_pressure_m for node in tried.tolist()], dtype=bool)
    failing, passing = tried[~passes], tried[passes]
    ranked = [*failing[: count // 4], *passing[: count // 3], *_leaders(passing, reach), *passing, *failing]
    return np.array(list(dict.fromkeys(ranked))[:count] or list(found_m)[:count], dtype=np.intp)


def _on_mains(network: Network, state: SteadyState, limits: SafetyLimits) -> Bools:
    """Junctions that serve customers, directly or by a small pipe, and that mains join to a source."""
    small = (network.link_type <= EN.EN_PIPE) & (np.pi / 4 * network.diameter_m**2 * FASTEST_MS < limits.fire_flow_m3s)
    by_mains, by_small = components(network, ~small), components(network, small)
    serves = network.is_junction & np.isin(by_small, by_small[network.is_customer])
    on_main = np.zeros(len(network.node_ids), dtype=bool)
    on_main[network.start[~small]] = on_main[network.end[~small]] = True
    fed = serves & np.isin(by_mains, by_mains[~network.is_junction])
    return np.asarray(fed if fed.any() else serves & on_main)


def _reaches(network: Network, state: SteadyState, valves: Ints) -> Ints:
    """A label for each node: its zone, and the study valve that is nearest."""
    zone = zones(network, state.status != CLOSED)
    if not valves.size:
        return zone
    return np.asarray(zone * len(valves) + distances_m(network, network.end[valves]).argmin(axis=0))


def _leaders(ranked: Ints, label: Ints) -> Ints:
    """The first node with each label, in the order given."""
    return ranked[np.sort(np.unique(label[ranked], return_index=True)[1])]


def _drop_m(solver: Solver, scenario: Scenario, state: SteadyState, fire_m3s: float) -> Floats:
    """What the fire would take from each junction's pressure, were it there.

    A pipe's tangent at half the fire flow is close to its secant over all of it. A PRV holds its outlet.
    """
    network, slopes = solver.network, solver.slopes
    loaded = replace(state, flow_m3s=np.abs(state.flow_m3s) + fire_m3s / 2)
    conductance = np.nan_to_num(slopes.open_conductance([loaded], slopes.minor_resistance([scenario]))[0]).clip(0, 1e3)
    feeds = (network.link_type == EN.EN_PRV) & (state.setting > 0)
    count = len(network.node_ids)
    ground = SEEPAGE + 1e3 * ~network.is_junction + np.bincount(network.end[feeds], conductance[feeds], count)
    joins = (state.status != CLOSED) & ~feeds & (network.start != network.end)
    links = coo_array((conductance[joins], (network.start[joins], network.end[joins])), shape=(count, count))
    links = links + links.T
    return fire_m3s * _inverse_diagonal(csc_array(diags_array(ground + links.sum(axis=0)) - links))


def _inverse_diagonal(matrix: csc_array) -> Floats:
    """Takahashi's recurrence on a symmetric matrix's factors, which works out only the entries that it needs."""
    factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    pivots, lower = factors.U.diagonal().tolist(), factors.L
    starts, rows, values = lower.indptr.tolist(), lower.indices.tolist(), lower.data.tolist()
    inverse: list[dict[int, float]] = [{} for _ in pivots]
    for node in reversed(range(len(pivots))):
        arms = [(rows[k], -values[k]) for k in range(starts[node], starts[node + 1]) if rows[k] != node]
        for row, _ in arms:
            inverse[node][row] = inverse[row][node] = sum(share * inverse[row].get(other, 0.0) for other, share in arms)
        inverse[node][node] = 1 / pivots[node] + sum(share * inverse[node][other] for other, share in arms)
    return np.array([inverse[place][place] for place in factors.perm_c.tolist()])
