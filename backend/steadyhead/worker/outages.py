"""Lets the worker and its jobs outlast a database that restarts, or a disk that is full for a moment."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterable
from typing import Any

from procrastinate import PsycopgConnector
from procrastinate.connector import Notify

from steadyhead.infra.database import is_outage

PAUSES_S = (1, 2, 4, 8, 15, 30)

logger = logging.getLogger(__name__)


class PatientConnector(PsycopgConnector):
    async def listen_notify(self, on_notification: Notify, channels: Iterable[str]) -> None:
        """procrastinate reconnects once, at once, which is before any server is back. Polling covers the gap."""
        while True:
            try:
                await super().listen_notify(on_notification, channels)
                return
            except Exception as error:
                if not is_outage(error):
                    raise
            await asyncio.sleep(PAUSES_S[0])


def outlast_outages(run_job: Callable[[], Any], *_: object) -> Any:
    """Start the job again from the top, as every task allows."""
    for pause_s in PAUSES_S:
        try:
            return run_job()
        except Exception as error:
            if not is_outage(error):
                raise
            logger.warning("A job lost the database, and starts again in %s s", pause_s)
        time.sleep(pause_s)
    return run_job()
