"""The memory of the API and its EPANET processes, over many what-ifs that all differ."""

import random
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil

from benchmarks.load.site import Site

SAMPLES = 5
AT_ONCE = 2


def megabytes_over(site: Site, what_ifs: int) -> Iterator[tuple[int, float, float, float]]:
    """The what-ifs so far, the API's MB, its children's MB, and the ms from one answer to the next."""
    call, rng = site.installation.call, random.Random(1)
    (api,) = (psutil.Process(entry["pid"]) for entry in call("GET", "/status")["processes"] if entry["kind"] == "api")
    valves = [valve for valve in call("GET", f"{site.url}/valves") if valve["status"] == "regulating"]

    def simulate(settings_m: dict[str, float]) -> None:
        site.installation.client.post(f"{site.url}/what-if", json={"settings_m": settings_m}).raise_for_status()

    yield 0, _megabytes([api]), _megabytes(api.children(recursive=True)), float("nan")
    step = max(what_ifs // SAMPLES, 1)
    for done in range(step, what_ifs + 1, step):
        started = time.perf_counter()
        chosen = [{valve["link"]: valve["setting_m"] + rng.uniform(-3, 3)} for valve in rng.choices(valves, k=step)]
        with ThreadPoolExecutor(AT_ONCE) as threads:
            list(threads.map(simulate, chosen))
        ms = (time.perf_counter() - started) * 1000 / step
        yield done, _megabytes([api]), _megabytes(api.children(recursive=True)), ms


def _megabytes(processes: list[psutil.Process]) -> float:
    total = 0
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e6
