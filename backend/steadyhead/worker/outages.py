"""Lets a job outlast a database that restarts, or a disk that is full for a moment."""

import logging
import time
from collections.abc import Callable
from typing import Any

from steadyhead.infra.database import is_outage

PAUSES_S = (1, 2, 4, 8, 15, 30)

logger = logging.getLogger(__name__)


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
