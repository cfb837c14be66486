"""Stands in for browsers: it sends their requests, and draws nothing."""

import asyncio
import math
import random
import time
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

import httpx

from benchmarks.load.pages import FIRST_VISIT, PAGES, Ask
from benchmarks.load.site import Site
from steadyhead.api.sharing import ACCEPTS_SHARED
from steadyhead.core.time import utc_now

VISIT_S = 30, 90
FRESH_AFTER_POST_S = 2  # as in frontend/src/api/client.ts
CONNECTIONS = 6  # a browser's limit for one host


@dataclass
class Record:
    ms: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))  # by kind of request
    opening_ms: list[float] = field(default_factory=list)  # until a page has all but its simulations
    errors: list[str] = field(default_factory=list)
    alert_s: list[float] = field(default_factory=list)
    readings: int = 0


def client_for(site: Site, headers: dict[str, str]) -> httpx.AsyncClient:
    # The server closes a connection that is idle for 5 s. A browser would then send again unseen, and httpx would not.
    limits = httpx.Limits(max_connections=CONNECTIONS, keepalive_expiry=3)
    base_url = site.installation.client.base_url
    return httpx.AsyncClient(
        base_url=base_url, headers=headers, limits=limits, timeout=60, trust_env=False, verify=False
    )


async def send(
    client: httpx.AsyncClient,
    record: Record,
    method: str,
    path: str,
    body: object = None,
    headers: dict[str, str] | None = None,
) -> Any:
    """The response, or None after an error."""
    try:
        return (await client.request(method, path, json=body, headers=headers)).raise_for_status()
    except httpx.HTTPStatusError as error:
        record.errors.append(f"{method} {path}: {error.response.status_code} {error.response.text[:200]}")
    except httpx.HTTPError as error:
        record.errors.append(f"{method} {path}: {error!r}")
    return None


class Browser:
    def __init__(self, site: Site, number: int, record: Record) -> None:
        self.client = client_for(site, site.users[number])
        self.run_id: int | None = None
        self._posted_at = -math.inf
        self._site, self._record, self._random = site, record, random.Random(number)

    async def browse(self) -> None:
        """It starts at some point of a visit, as browsers do that have been open for hours."""
        await self._stay(self._any_page(), self._random.uniform(0, sum(VISIT_S) / 2))
        await self.open(FIRST_VISIT)
        while True:
            asks = self._any_page()
            await self.open(asks)
            await self._stay(asks, self._random.uniform(*VISIT_S))

    async def open(self, asks: list[Ask]) -> None:
        times_ms = await asyncio.gather(*map(self._ask, asks))
        self._record.opening_ms.append(max(ms for ask, ms in zip(asks, times_ms, strict=True) if not ask.is_simulation))

    async def poll(self, asks: list[Ask]) -> None:
        async def repeat(ask: Ask, every_s: float) -> None:
            await asyncio.sleep(phase * every_s)
            while True:
                await asyncio.shield(self._ask(ask))  # a slow answer counts, even if the visit ends first
                await asyncio.sleep(every_s)

        phase = self._random.random()
        await asyncio.gather(*(repeat(ask, ask.every_s) for ask in asks if ask.every_s))

    async def _stay(self, asks: list[Ask], seconds: float) -> None:
        polling = asyncio.create_task(self.poll(asks))
        try:
            await asyncio.sleep(seconds)
        finally:
            polling.cancel()

    def _any_page(self) -> list[Ask]:
        return self._random.choices(list(PAGES.values()), [page.share for page in PAGES.values()])[0].asks

    async def _ask(self, ask: Ask) -> float:
        now = utc_now()
        path = ask.path.format(
            network_id=self._site.network_id,
            run_id=self.run_id,
            sensor_id=self._random.choice(self._site.sensors)["id"],
            now=f"{now:%Y-%m-%dT%H:%M:%SZ}",
            week_ago=f"{now - timedelta(days=7):%Y-%m-%dT%H:%M:%SZ}",
        )
        path = path if path.startswith("/") else f"{self._site.url}/{path}"
        method, body = ("POST", {}) if ask.is_simulation else ("GET", None)
        started = time.perf_counter()
        is_fresh = started - self._posted_at <= FRESH_AFTER_POST_S
        await send(
            self.client, self._record, method, path, body, None if is_fresh else {"Cache-Control": ACCEPTS_SHARED}
        )
        if ask.is_simulation:
            self._posted_at = time.perf_counter()
        ms = (time.perf_counter() - started) * 1000
        self._record.ms[ask.path.partition("?")[0]].append(ms)
        return ms
