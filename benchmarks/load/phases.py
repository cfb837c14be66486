"""The same pages and breaches, on an idle service and on a loaded one."""

import asyncio
import time
from contextlib import AsyncExitStack
from dataclasses import dataclass

import psutil

from benchmarks.load.browsers import Browser, Record, client_for
from benchmarks.load.pages import FIRST_VISIT, PAGES, RUN_UNDER_WAY
from benchmarks.load.site import SPARE_SENSORS, Site
from benchmarks.load.work import Stream, breach, keep_breaching, keep_recommending

IDLE_BREACHES = 6
IDLE_ROUNDS = 3


@dataclass(frozen=True)
class Phase:
    record: Record
    seconds: float
    runs_at_work: float
    cores_used: float
    load_average: float


class _Watch:
    def __init__(self, site: Site) -> None:
        self._processor_s = site.installation.processor_s
        self._started, self._used_s = time.perf_counter(), self._processor_s()

    def stop(self, record: Record, runs_at_work: float) -> Phase:
        seconds = time.perf_counter() - self._started
        cores = (self._processor_s() - self._used_s) / seconds
        return Phase(record, seconds, runs_at_work, cores, psutil.getloadavg()[0])


async def warm_up(site: Site) -> None:
    """Until each of the API's three EPANET processes has started and opened the study."""
    browser = Browser(site, 0, Record())
    async with browser.client:
        for _ in range(2):
            await asyncio.gather(*(browser.open(PAGES[name].asks) for name in ("Overview", "What-if", "Goals")))


async def idle(site: Site) -> Phase:
    """One browser opens one page after another."""
    record, watch = Record(), _Watch(site)
    browser = Browser(site, 0, record)
    async with browser.client, client_for(site, {"Authorization": f"Bearer {site.feed_token}"}) as feed:
        for asks in [FIRST_VISIT, *(page.asks for page in PAGES.values())] * IDLE_ROUNDS:
            await browser.open(asks)
        for _ in range(IDLE_BREACHES):
            await asyncio.sleep(0.5)
            await breach(site, feed, record)
    return watch.stop(record, 0)


async def loaded(site: Site, stream: Stream, seconds: float, runs_at_once: int) -> Phase:
    """The first browser watches the newest run, and the others browse."""
    record, running = Record(), list[int]()
    watcher, *browsers = (Browser(site, number, record) for number in range(len(site.users)))
    async with AsyncExitStack() as clients:
        feed = await clients.enter_async_context(client_for(site, {"Authorization": f"Bearer {site.feed_token}"}))
        for browser in (watcher, *browsers):
            await clients.enter_async_context(browser.client)
        watcher.run_id = site.installation.call("POST", f"{site.url}/runs", json={})["id"]
        watch = _Watch(site)
        activities = [
            keep_recommending(site, watcher, record, runs_at_once, running),
            stream.flow(feed, record),
            keep_breaching(site, feed, record, pause_s=seconds / ((SPARE_SENSORS - IDLE_BREACHES) // 2)),
            watcher.poll(RUN_UNDER_WAY),
            *(browser.browse() for browser in browsers),
        ]
        ended, going = await asyncio.wait(map(asyncio.create_task, activities), timeout=seconds)
        for task in ended:
            task.result()  # none ends by itself, unless it fails
        phase = watch.stop(record, sum(running) / len(running))
        for task in going:
            task.cancel()
        await asyncio.wait(asyncio.all_tasks() - {asyncio.current_task()})  # the answers still to come
    for run in site.installation.call("GET", f"{site.url}/runs"):
        if run["status"] in ("queued", "running"):
            site.installation.client.post(f"{site.url}/runs/{run['id']}/cancel")
        elif run["status"] == "failed":
            record.errors.append(f"Run {run['id']} failed: {run['message']}")
    return phase
