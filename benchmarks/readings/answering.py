"""How long the overview and the trends take to answer, over HTTP."""

import random
import time
from datetime import timedelta
from typing import Any

from benchmarks.readings.installation import Installation
from steadyhead.core.time import utc_now

SPANS = {
    "an hour": timedelta(hours=1),
    "a day": timedelta(days=1),
    "a week": timedelta(days=7),
    "a month": timedelta(days=30),
    "a quarter": timedelta(days=91),
    "a year": timedelta(days=365),
    "ten years": timedelta(days=3650),
}


def overview_ms(installation: Installation, network_id: int, requests: int) -> list[float]:
    return [_timed(installation, f"/networks/{network_id}/live")[0] for _ in range(requests)]


def trend_ms(
    installation: Installation, network_id: int, sensors: list[Any], span: timedelta, history: timedelta, requests: int
) -> list[float]:
    """Each request has three sensors at random and the zone's demand, a year earlier too, anywhere in the history."""
    rng, times_ms = random.Random(1), []
    for _ in range(requests):
        end = utc_now() - timedelta(minutes=15) - rng.random() * max(history - span, timedelta())
        series = [*(f"sensor:{sensor['id']}" for sensor in rng.sample(sensors, 3)), "demand"]
        asked = {"series": series, "start": (end - span).isoformat(), "end": end.isoformat(), "year_earlier": True}
        ms, answer = _timed(installation, f"/networks/{network_id}/trends", asked)
        if not all(any(value is not None for value in trace["mean"]) for trace in answer["series"]):
            raise RuntimeError(f"A trend came back empty: {asked}")
        times_ms.append(ms)
    return times_ms


def _timed(installation: Installation, path: str, parameters: dict[str, Any] | None = None) -> tuple[float, Any]:
    started = time.perf_counter()
    response = installation.client.get(path, params=parameters)
    ms = (time.perf_counter() - started) * 1000
    return ms, response.raise_for_status().json()
