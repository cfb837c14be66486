"""Compares the ledger with what the database and the mail server hold."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from benchmarks.faults.traffic import Ledger
from tests.mail_server import MailServer
from tests.rig import Rig

SETTLE_WITHIN_S = 240

_UNFINISHED = """
    SELECT 'run', id FROM runs WHERE status IN ('queued', 'running')
    UNION ALL SELECT 'order', id FROM change_orders WHERE calculating
    UNION ALL SELECT 'notice', id FROM deliveries WHERE status = 'pending'
    UNION ALL SELECT task_name, id FROM procrastinate_jobs WHERE id <= %s
"""


class Count(NamedTuple):
    expected: int
    lost: int
    doubled: int  # or never asked for


def unfinished_work(rig: Rig) -> list[tuple[str, int]]:
    """Waits for all that has been begun, and gives what never ends."""
    ((last_job,),) = rig.wait_for_rows("SELECT last_value FROM procrastinate_jobs_id_seq")
    with suppress(TimeoutError):
        rig.wait_for_rows(f"SELECT WHERE NOT EXISTS ({_UNFINISHED})", last_job, timeout_s=SETTLE_WITHIN_S)
    return rig.rows(_UNFINISHED, last_job)


def counts(rig: Rig, ledger: Ledger, mail: MailServer) -> dict[str, Count]:
    readings = rig.rows("SELECT tag, time_s, value FROM readings JOIN sensors ON sensors.id = sensor_id")
    raised = rig.rows("""
        SELECT tag, extract(epoch FROM at)::bigint FROM alert_events AS event
        JOIN alerts ON alerts.id = alert_id JOIN sensors ON sensors.id = sensor_id WHERE event.kind = 'raised'
    """)
    acknowledged = [row[0] for row in rig.rows("SELECT alert_id FROM alert_events WHERE kind = 'acknowledged'")]
    titles = [row[0] for row in rig.rows("SELECT title FROM change_orders")]
    notices = [row[0] for row in rig.rows("SELECT message_id FROM deliveries")]
    mailed_alerts = rig.rows(
        "SELECT DISTINCT (notice ->> 'alert_id')::int FROM deliveries, jsonb_array_elements(notices) AS notice "
        "WHERE message_id = ANY(%s) AND notice ->> 'event' = 'raised'",
        mail.message_ids,
    )
    compared = {
        "Readings": _compare([(*key, value) for key, value in ledger.readings.items()], readings),
        "Alerts raised": _compare(ledger.dips, raised, exactly=True),
        "Alerts acknowledged": _compare(ledger.acknowledged_alerts, acknowledged),
        "Alerts told by e-mail": _compare(rig.rows("SELECT id FROM alerts"), mailed_alerts),
        "Orders": _compare(ledger.orders.values(), titles),
        "Runs": _compare(ledger.runs, [row[0] for row in rig.rows("SELECT id FROM runs")]),
        "Letters": _compare(notices, mail.message_ids),
    }
    if not ledger.runs:  # one is started only for a kill of the worker
        del compared["Runs"]
    return compared


def _compare(expected: Iterable[object], found: Iterable[object], exactly: bool = False) -> Count:
    """A request whose answer was lost may have been stored all the same, but only once."""
    wanted, times = set(expected), Counter(found)
    strangers = len(times.keys() - wanted) if exactly else 0
    return Count(len(wanted), len(wanted - times.keys()), times.total() - len(times) + strangers)
