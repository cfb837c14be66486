"""Holds a design's file against the hard rules, with the bare EPANET toolkit and NetworkX. It uses none of ours."""

import os
from dataclasses import dataclass
from pathlib import Path

import epanet
import networkx as nx
import numpy as np
from epanet_plus import EpanetConstants as EN


@dataclass(frozen=True)
class Audit:
    faults: list[str]
    share: float  # of the demand, in districts
    spread: float  # the districts' demands: standard deviation over mean
    high_before: int  # customers above the maximum, at the hour of least demand
    high_after: int
    valves_closed: int


@dataclass(frozen=True)
class _Day:
    elevation_m: dict[str, float]  # of junctions
    demand: dict[str, np.ndarray]  # by hour
    pressure_m: dict[str, np.ndarray]
    links: dict[str, tuple[str, str, int, bool]]  # start, end, type, and whether the file closes it
    supplied: list[set[str]]  # by hour


def audit(model: Path, design: Path, answer: dict, min_m: float, max_m: float) -> Audit:
    """`answer` has the keys that `steadyhead districts --json` prints. Each hour of the day is one steady state."""
    before, after = _solve(model), _solve(design)
    customers = [name for name, demand in before.demand.items() if demand.max() > 0]
    faults = [f"{name} is not closed" for name in answer["closed"] if not after.links[name][3]]
    for hour, (had, has) in enumerate(zip(before.supplied, after.supplied, strict=True)):
        for name in had.intersection(customers):
            if name not in has:
                faults.append(f"{name} is cut off at hour {hour}")
            elif before.pressure_m[name][hour] >= min_m > after.pressure_m[name][hour]:
                faults.append(f"{name} loses the minimum at hour {hour}")
    members = [name for names in answer["districts"].values() for name in names]
    if len(members) != len(set(members)):
        faults.append("districts overlap")
    for district, names in answer["districts"].items():
        faults += [f"{district} {fault}" for fault in _district_faults(after, set(names), district, answer)]
        if np.ptp([before.elevation_m[name] for name in set(names).intersection(customers)]) > max_m - min_m:
            faults.append(f"{district} spans too much height")
    demands = np.array(
        [sum(after.demand[name].clip(0).sum() for name in names) for names in answer["districts"].values()]
    )
    night = int(np.argmin(sum(before.demand[name] for name in customers)))
    served = before.supplied[night].intersection(customers)
    high = [sum(day.pressure_m[name][night] > max_m for name in served) for day in (before, after)]
    valves = sum(after.links[name][2] == EN.EN_TCV for name in answer["closed"])
    total = sum(before.demand[name].sum() for name in customers)
    return Audit(faults, demands.sum() / total, demands.std() / demands.mean(), *map(int, high), valves)


def _district_faults(day: _Day, inside: set[str], district: str, answer: dict) -> list[str]:
    faults, graph, inlets = [], nx.empty_graph(inside), answer["inlets"][district]
    inlets_of_any = {name for names in answer["inlets"].values() for name in names}
    for name, (start, end, kind, is_closed) in day.links.items():
        if name in inlets and (kind != EN.EN_PRV or is_closed or start in inside or end not in inside):
            faults.append(f"has an inlet, {name}, that is no PRV into it")
        elif is_closed or name in inlets:
            continue
        elif start in inside and end in inside:
            graph.add_edge(start, end)
        elif end in inside or (start in inside and name not in inlets_of_any):
            faults.append(f"has an open boundary link, {name}")
    return (
        faults + ["is in pieces"] * (not nx.is_connected(graph)) + ["needs 1 or 2 inlets"] * (len(inlets) not in (1, 2))
    )


def _solve(path: Path) -> _Day:
    handle = epanet.EN_createproject()[1]

    def call(function: str, *arguments: object):
        code, *values = getattr(epanet, f"EN_{function}")(handle, *arguments)
        if code > 100:
            raise RuntimeError(f"EPANET error {code} in {function}, for {path}")
        return values[0] if len(values) == 1 else values

    call("open", str(path), os.devnull, "")
    metres = 0.3048 if call("getflowunits") < EN.EN_LPS else 1.0  # a change of units would upset pumps' power
    call("setoption", EN.EN_ACCURACY, 1e-5)
    call("setoption", EN.EN_TRIALS, 400)
    nodes = [call("getnodeid", at + 1) for at in range(call("getcount", EN.EN_NODECOUNT))]
    stores = {name for at, name in enumerate(nodes) if call("getnodetype", at + 1) != EN.EN_JUNCTION}
    links = {
        call("getlinkid", at): (
            *(nodes[end - 1] for end in call("getlinknodes", at)),
            call("getlinktype", at),
            status == 0,
        )
        for at, status in enumerate(call("getlinkvalues", EN.EN_INITSTATUS), 1)
    }
    elevation_m = metres * np.array(call("getnodevalues", EN.EN_ELEVATION))
    start_s, demands, heads_m, supplied = call("gettimeparam", EN.EN_PATTERNSTART), [], [], []
    call("settimeparam", EN.EN_DURATION, 0)
    call("openH")
    for hour in range(24):
        call("settimeparam", EN.EN_PATTERNSTART, start_s + 3600 * hour)
        call("initH", EN.EN_INITFLOW)
        call("runH")
        demands.append(call("getnodevalues", EN.EN_FULLDEMAND))
        heads_m.append(call("getnodevalues", EN.EN_HEAD))
        graph = nx.Graph([(0, store) for store in stores])
        graph.add_edges_from(
            link[:2] for link, status in zip(links.values(), call("getlinkvalues", EN.EN_STATUS), strict=True) if status
        )
        supplied.append(nx.node_connected_component(graph, 0))
    for function in ("closeH", "close", "deleteproject"):
        call(function)
    junctions = [(at, name) for at, name in enumerate(nodes) if name not in stores]
    demand, pressure_m = np.array(demands), metres * np.array(heads_m) - elevation_m
    return _Day(
        *({name: values[..., at] for at, name in junctions} for values in (elevation_m, demand, pressure_m)),
        links,
        supplied,
    )
