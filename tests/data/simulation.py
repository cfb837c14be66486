"""The example district in the bare EPANET toolkit, in its own US units. Any EPANET warning raises."""

import json
import os
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as EN

EXAMPLE = Path(__file__).parents[2] / "data" / "example"
INP = EXAMPLE / "district.inp"
REGISTER = json.loads((EXAMPLE / "district.json").read_text())
SEASONS = {"Mean": {"demand_factor": 1, "source_offsets": {}}} | {s["name"]: s for s in REGISTER["scenario_sets"]}
TANKS = ("TANK-1", "TANK-2", "TANK-3")
WELLS = ("WELL-1", "WELL-2", "WELL-3")
TURNOUTS = tuple(valve["link"] for valve in REGISTER["valves"])


@dataclass
class Run:
    """Each mapping holds one array for each id, with a value for each hour."""

    pressure: dict
    level: dict
    flow: dict
    leakage: np.ndarray
    customers: list
    steps_s: list

    @property
    def customer_pressures(self):
        return np.array([self.pressure[node] for node in self.customers])


@contextmanager
def opened(season, changes):
    epanet = EpanetAPI(use_project=True)
    epanet.createproject()
    epanet.open(str(INP), os.devnull, "")
    try:
        epanet.setoption(EN.EN_DEMANDMULT, SEASONS[season]["demand_factor"])
        for source, offset in SEASONS[season]["source_offsets"].items():
            node = epanet.getnodeindex(source)
            epanet.setnodevalue(node, EN.EN_ELEVATION, epanet.getnodevalue(node, EN.EN_ELEVATION) + offset)
        for valve, change in (changes or {}).items():
            link = epanet.getlinkindex(valve)
            epanet.setlinkvalue(link, EN.EN_INITSETTING, epanet.getlinkvalue(link, EN.EN_INITSETTING) + change)
        epanet.openH()
        yield epanet
    finally:
        epanet.close()
        epanet.deleteproject()


def extended_run(season, days, changes=None, failed=None):
    with opened(season, changes) as epanet:
        epanet.settimeparam(EN.EN_DURATION, days * 86400)
        if failed:
            _delete_controls(epanet, epanet.getlinkindex(failed))
            epanet.setlinkvalue(epanet.getlinkindex(failed), EN.EN_INITSTATUS, 0)
        epanet.initH(0)
        hours, steps = [], []
        while True:
            if epanet.runH() % 3600 == 0:
                hours.append(_state(epanet))
            if not (step := epanet.nextH()):
                return _collect(epanet, hours[:-1], steps)
            steps.append(step)


def steady_states(season, changes=None):
    """24 cold solutions, with the tank levels and well states of the season's first day at today's settings."""
    today = extended_run(season, 1)
    with opened(season, changes) as epanet:
        epanet.setoption(EN.EN_ACCURACY, 1e-5)
        hours = []
        for hour in range(24):
            hold_state(epanet, today, hour)
            solve(epanet)
            hours.append(_state(epanet))
        return _collect(epanet, hours, [])


def fire_pressures(season, flow_gpm, changes=None, hour=7):
    """The lowest pressure at any customer while each customer's junction in turn gives a fire flow."""
    today = extended_run(season, 1)
    with opened(season, changes) as epanet:
        hold_state(epanet, today, hour)
        epanet.set_error_handling(True, False, [6])  # negative pressure is an answer here
        epanet.addpattern("FIRE")
        nodes = np.array([epanet.getnodeindex(node) for node in today.customers])
        lowest = {}
        for name, node in zip(today.customers, nodes.tolist(), strict=True):
            epanet.adddemand(node, flow_gpm / SEASONS[season]["demand_factor"], "FIRE", "")
            solve(epanet, cold=False)
            lowest[name] = np.array(epanet.getnodevalues(EN.EN_PRESSURE))[nodes - 1].min()
            epanet.deletedemand(node, 2)
        return lowest


def hold_state(epanet, run, hour):
    epanet.settimeparam(EN.EN_DURATION, 0)
    epanet.settimeparam(EN.EN_PATTERNSTART, hour * 3600)
    for tank in TANKS:
        epanet.setnodevalue(epanet.getnodeindex(tank), EN.EN_TANKLEVEL, run.level[tank][hour])
    for well in WELLS:
        _delete_controls(epanet, epanet.getlinkindex(well))
        epanet.setlinkvalue(epanet.getlinkindex(well), EN.EN_INITSTATUS, int(run.flow[well][hour] > 1))


def solve(epanet, cold=True):
    epanet.initH(10 if cold else 0)
    epanet.runH()


def _delete_controls(epanet, link):
    for control in range(epanet.getcount(EN.EN_CONTROLCOUNT), 0, -1):
        if epanet.getcontrol(control)[1] == link:
            epanet.deletecontrol(control)


def _state(epanet):
    return (
        epanet.getnodevalues(EN.EN_PRESSURE),
        epanet.getnodevalues(EN.EN_HEAD),
        epanet.getlinkvalues(EN.EN_FLOW),
        sum(epanet.getnodevalues(EN.EN_EMITTERFLOW)),
    )


def _collect(epanet, hours, steps):
    pressures, heads, flows, leakage = (np.array(values) for values in zip(*hours, strict=True))
    nodes = {epanet.getnodeid(index + 1): index for index in range(pressures.shape[1])}
    floors = epanet.getnodevalues(EN.EN_ELEVATION)
    return Run(
        pressure={node: pressures[:, index] for node, index in nodes.items()},
        level={tank: heads[:, nodes[tank]] - floors[nodes[tank]] for tank in TANKS},
        flow={link: flows[:, epanet.getlinkindex(link) - 1] for link in TURNOUTS + WELLS},
        leakage=leakage,
        customers=[node for node, index in nodes.items() if epanet.getnodevalue(index + 1, EN.EN_BASEDEMAND) > 0],
        steps_s=steps,
    )
