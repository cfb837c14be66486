from datetime import UTC, datetime

from sqlalchemy import select

from steadyhead.core.time import DAY_S, utc_now
from steadyhead.features.example import feed
from steadyhead.features.networks.models import Network
from steadyhead.infra import jobs
from steadyhead.infra.database import transaction

PART_S = 120 * DAY_S


@jobs.app.task(name="example.fill_history", queue=jobs.DEFAULT)
def fill_history(network_id: int, loaded_s: int, newest_s: int) -> None:
    """One part of the older history. It queues the part before it, so that other jobs get their turn."""
    oldest_s = min(newest_s + PART_S, feed.HISTORY_S)
    with transaction() as db:
        if db.get(Network, network_id) is None:
            return
        feed.send_history(db, network_id, datetime.fromtimestamp(loaded_s, UTC), newest_s, oldest_s)
        if oldest_s < feed.HISTORY_S:
            jobs.enqueue(db, fill_history, network_id=network_id, loaded_s=loaded_s, newest_s=oldest_s)


@jobs.app.periodic(cron="* * * * *")
@jobs.app.task(name="example.feed", queue=jobs.DEFAULT)
def feed_example(timestamp: int = 0) -> None:
    with transaction() as db:
        if network_id := db.scalar(select(Network.id).filter_by(simulated=True)):
            feed.send_live(db, network_id, utc_now())
