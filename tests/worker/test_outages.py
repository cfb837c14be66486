import multiprocessing
import time

import psycopg
import pytest
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from steadyhead.infra import database, jobs
from steadyhead.infra.supervisor import Supervised
from tests.service import wait_for
from tests.worker import tasks


@pytest.mark.parametrize(
    ("condition", "passes"),
    [("disk_full", True), ("admin_shutdown", True), ("query_canceled", False), ("unique_violation", False)],
)
def test_only_the_databases_own_trouble_is_waited_out(db, condition, passes):
    with pytest.raises(DBAPIError) as failure:
        db.execute(text(f"DO $$ BEGIN RAISE {condition}; END $$"))

    assert database.is_outage(ExceptionGroup("of rules", [ValueError(), failure.value])) == passes


def test_a_worker_outlasts_an_outage_but_stops_if_a_job_would_stay_running(postgres, database_url, tmp_path):
    def queue(finished):
        with database.transaction() as db:
            jobs.enqueue(db, tasks.in_transaction, started=str(tmp_path / "started"), finished=str(tmp_path / finished))

    def status():
        with database.transaction() as db:
            return db.scalar(text("SELECT status FROM procrastinate_jobs WHERE task_name = 'tests.in_transaction'"))

    queue("first")
    with Supervised("worker", "tests.worker.tasks:run_worker"):
        (worker,) = [child for child in multiprocessing.active_children() if child.name == "worker"]
        wait_for((tmp_path / "started").exists, timeout_s=180)
        with psycopg.connect(postgres.url("postgres"), autocommit=True) as server:
            wait_for(lambda: server.execute("SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'").fetchall())
            server.execute("ALTER DATABASE test ALLOW_CONNECTIONS false")
            # Not the queue's own queries: a worker that loses one under way stops, and is restarted.
            server.execute(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
                "WHERE datname = 'test' AND (query LIKE '%LISTEN%' OR query LIKE '%pg_sleep%')"
            )
            time.sleep(0.5)
            server.execute("ALTER DATABASE test ALLOW_CONNECTIONS true")
        wait_for(lambda: (tmp_path / "first").exists() and status() is None)
        assert worker.is_alive()

        with database.transaction() as db:
            db.execute(
                text("CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END'")
            )
            db.execute(
                text(
                    "CREATE TRIGGER refuse BEFORE DELETE ON procrastinate_jobs FOR EACH ROW "
                    "WHEN (OLD.task_name = 'tests.in_transaction') EXECUTE FUNCTION refuse()"
                )
            )
        queue("second")
        wait_for(lambda: not worker.is_alive())

    jobs.recover_jobs()
    assert status() == "todo"
