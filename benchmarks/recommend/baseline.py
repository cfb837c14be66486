"""What a modeller would script: the `cma` package's CMA-ES, with restarts, around the same EPANET simulator."""

import time

import cma
import numpy as np

from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.types import Study

Trace = list[tuple[float, float]]  # seconds, and the best score by then


def cma_trace(study: Study, seconds: float) -> Trace:
    started = time.perf_counter()
    low_m, high_m = np.array([(valve.min_m, valve.max_m) for valve in study.valves]).T
    with Simulator(study) as simulator:
        trace = [(0.0, simulator.today.score_m)]

        def cost(fractions: np.ndarray) -> float:
            result = simulator.evaluate(
                dict(zip(simulator.current_m, low_m + fractions * (high_m - low_m), strict=True))
            )
            if result.trusted and result.shortfall_m < 1e-3 and result.score_m < trace[-1][1]:
                trace.append((time.perf_counter() - started, result.score_m))
            return result.score_m + 100 * result.shortfall_m if result.trusted else 1e6

        def out_of_time(_: object = None) -> bool:
            return time.perf_counter() - started > seconds

        start = np.clip((np.array(list(simulator.current_m.values())) - low_m) / (high_m - low_m), 0, 1)
        options = {"bounds": [0, 1], "seed": 1, "verbose": -9, "tolfun": 1e-4, "termination_callback": out_of_time}
        cma.fmin2(cost, start, 0.15, options, restarts=50, incpopsize=1)
    return trace


def score_at(trace: Trace, seconds: float) -> float:
    return min((score_m for at_s, score_m in trace if at_s <= seconds), default=float("nan"))
