"""The usual way to solve one step: SciPy's SLSQP, with finite differences of EPANET's solutions."""

import time
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.optimize import minimize

from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.hydraulics.toolkit import Floats
from steadyhead.engines.study.scoring import half_pipe_lengths
from steadyhead.engines.study.simulator import Simulator

DIFFERENCE_M = 0.05  # well above the noise in EPANET's heads
BREACH_M = 0.01


class _GoodEnough(Exception):
    pass


def slsqp(
    simulator: Simulator, scenario: Scenario, starts_m: Sequence[Floats], target_m: float, *, told: bool
) -> tuple[float, float]:
    """Its best average pressure within the floor, and its CPU seconds. EPANET starts warm.

    No more starts are tried once the target is reached. If it is `told` the target, it stops at that very solve.
    """
    network, study, started = simulator.network, simulator.study, time.process_time()
    weight, best_m = half_pipe_lengths(network), [np.inf]
    today = simulator.solver.solve(scenario, simulator.current_m.values())
    floor_m = np.minimum(study.min_pressure_m or 0.0, today.head_m - network.elevation_m)[network.is_customer]

    @cache
    def solved(*settings_m: float) -> tuple[float, Floats]:
        pressure_m = simulator.solver.solve(scenario, settings_m, warm=True).head_m - network.elevation_m
        mean_m, room_m = float(weight @ pressure_m), pressure_m[network.is_customer] - floor_m
        if room_m.min() > -BREACH_M:
            best_m[0] = min(best_m[0], mean_m)
        if told and best_m[0] <= target_m:
            raise _GoodEnough
        return mean_m, room_m + BREACH_M / 2

    try:
        for start_m in starts_m:
            minimize(
                lambda x: solved(*x)[0],
                start_m,
                method="SLSQP",
                bounds=[(valve.min_m, valve.max_m) for valve in study.valves],
                constraints={"type": "ineq", "fun": lambda x: solved(*x)[1]},
                options={"eps": DIFFERENCE_M, "ftol": 1e-4, "maxiter": 40},
            )
            if best_m[0] <= target_m:
                break
    except _GoodEnough:
        pass
    return best_m[0], time.process_time() - started
