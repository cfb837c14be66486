"""A year of the district in EPANET, a day at a time, as its sensors would see it without noise.

The year has 53 weeks and starts on a Monday, so that it can be laid over any ISO year. Unlike the rest of the
generator, this works in SI, as the product's own hydraulics do.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from steadyhead.core.time import DAY_S
from steadyhead.engines.hydraulics.network import Network, read_network
from steadyhead.engines.hydraulics.operation import Overrides, apply_overrides, commanded_state
from steadyhead.engines.hydraulics.stepping import Stepper
from steadyhead.engines.hydraulics.toolkit import EN, Floats, Project

from .demands import MONTHLY_FACTORS, PATTERNS
from .district import AQUEDUCT_ID, SEED
from .facilities import TANKS, TURNOUTS, WELLS
from .goals import SEASONS

DAYS = 53 * 7
OLIVAR = "WELL-3"
INLETS = tuple(inlet.id for inlet in (*TURNOUTS, *WELLS))

_FOOT_M = 0.3048
_WEEKEND_SHOPS = 0.7  # of their weekday use


@dataclass(frozen=True)
class Midnight:
    levels_m: dict[str, float]
    olivar_runs: bool


@dataclass(frozen=True)
class Day:
    number: int  # 0 is the Monday of week 1
    well_failed: bool = False
    leak: tuple[str, float] | None = None  # a junction, and litres a second for each metre of pressure


def demand_factors() -> Floats:
    """The season, and a few days' weather on top of it.

    Weeks 52 and 53 are alike and calm, so that either can lead into week 1.
    """
    days = np.arange(DAYS)
    new_year = (MONTHLY_FACTORS[0] + MONTHLY_FACTORS[-1]) / 2
    middles = (np.arange(12) + 0.5) * 365 / 12
    season = np.interp(days, [0, *middles, 51 * 7], [new_year, *MONTHLY_FACTORS, new_year])
    spells = np.convolve(np.random.default_rng(SEED).standard_normal(DAYS), np.full(4, 0.5), "same")
    return np.asarray(season * (1 + 0.025 * season * spells * (days < 51 * 7)))


def run_days(text: str, points: list[str], days: Iterable[Day], start: Midnight) -> Iterator[tuple[Midnight, Floats]]:
    """Each day's end, and its values at half past each hour: the points, then the tanks, then the inlets."""
    factors = demand_factors()
    for day in days:
        with Project(text) as project:
            network = read_network(project)
            _prepare(project, network, day, float(factors[day.number]), start)
            start, values = _run(project, network, points)
        yield replace(start, olivar_runs=start.olivar_runs or day.well_failed), values


def _prepare(project: Project, network: Network, day: Day, factor: float, start: Midnight) -> None:
    factors, offsets_ft = np.array(sorted((season.demand_factor, season.aqueduct_offset_ft) for season in SEASONS)).T
    offset_m = float(np.interp(factor, factors, offsets_ft)) * _FOOT_M
    project.setlinkvalue(network.link_index[OLIVAR] + 1, EN.EN_INITSTATUS, int(start.olivar_runs))
    overrides = Overrides(factor, {AQUEDUCT_ID: offset_m}, (OLIVAR,) * day.well_failed, tank_levels_m=start.levels_m)
    apply_overrides(project, network, overrides)
    if day.number % 7 >= 5:
        homes = np.array(PATTERNS["RESIDENTIAL"])
        homes[4:14] = np.interp(np.arange(4, 14), [4, 6, 8.5, 11, 14], [0.4, 0.8, 1.62, 1.38, homes[14]])  # a lie-in
        for name, use in (("RESIDENTIAL", homes), ("COMMERCIAL", np.array(PATTERNS["COMMERCIAL"]) * _WEEKEND_SHOPS)):
            project.setpattern(project.getpatternindex(name), use.tolist(), 24)
    if day.leak:
        node = network.node_index[day.leak[0]] + 1
        project.setnodevalue(node, EN.EN_EMITTER, project.getnodevalue(node, EN.EN_EMITTER) + day.leak[1])


def _run(project: Project, network: Network, points: list[str]) -> tuple[Midnight, Floats]:
    half_hours_s = range(1800, DAY_S, 3600)
    stepper = Stepper(project, network, [*half_hours_s, DAY_S])
    rows = [
        [
            *(project.getnodevalue(network.node_index[node] + 1, EN.EN_PRESSURE) for node in points),
            *stepper.levels_m(),
            *(project.getlinkvalue(network.link_index[link] + 1, EN.EN_FLOW) / 1000 for link in INLETS),
        ]
        for step in stepper.steps()
        if step.time_s in half_hours_s
    ]
    if stepper.notes:
        raise RuntimeError(" ".join(stepper.notes))
    levels_m = dict(zip((tank.id for tank in TANKS), stepper.levels_m().tolist(), strict=True))
    return Midnight(levels_m, commanded_state(project, network.link_index[OLIVAR] + 1) == "open"), np.array(rows)
