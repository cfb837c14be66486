"""The faults. Each returns when the service works again, with the seconds that this took by itself."""

import time
from contextlib import suppress
from pathlib import Path

import psycopg

from benchmarks.faults.disk import filled
from benchmarks.faults.traffic import Traffic
from tests.mail_server import MailServer
from tests.rig import Rig
from tests.service import is_alive, wait_for

FULL_FOR_S = 15  # in each of the two ways

_MID_RUN = """
    SELECT FROM runs JOIN procrastinate_jobs AS job ON (job.args ->> 'run_id')::int = runs.id
    JOIN procrastinate_events AS event ON job_id = job.id AND type = 'started'
    WHERE task_name = 'runs.recommend' AND job.status = 'doing' AND runs.status = 'running'
        AND worker_id > %s AND event.at > to_timestamp(%s)
"""


class Faults:
    def __init__(self, rig: Rig, traffic: Traffic) -> None:
        self._rig, self._traffic = rig, traffic
        self._last_dead_worker = 0

    def kill_api(self) -> float:
        self._rig.part("api").kill()
        return self._until_readings_are_taken()

    def kill_postgres(self) -> float:
        server = self._rig.service.postgres()
        assert str((self._rig.service.data / "postgres").stat().st_ino) in str(server.cmdline()), "Not our server"
        server.kill()
        killed_at = time.monotonic()
        wait_for(lambda: self._postgres_pid() not in (None, server.pid), timeout_s=240)
        self._rig.wait_for_rows("SELECT 1")
        return self._until_readings_are_taken(since=killed_at)

    def kill_worker_in_mid_run(self) -> float:
        for _ in range(20):
            worker = self._rig.part("worker")
            wait_for(self._traffic.start_run, timeout_s=240, pause_s=0.5)
            try:
                self._rig.wait_for_rows(_MID_RUN, self._last_dead_worker, worker.create_time(), timeout_s=20)
            except TimeoutError:
                continue
            if is_alive(worker):
                break
        else:
            raise TimeoutError("No worker took up a run")
        worker.kill()
        killed_at = time.monotonic()
        ((self._last_dead_worker,),) = self._rig.wait_for_rows("SELECT max(id) FROM procrastinate_workers")
        self._rig.wait_for_rows("SELECT FROM procrastinate_workers WHERE id > %s", self._last_dead_worker)
        return time.monotonic() - killed_at

    def stop_mail_server(self, mail: MailServer) -> float:
        mail.stop()
        (delivery_id,), *_ = self._rig.wait_for_rows(
            "SELECT id FROM deliveries WHERE status = 'pending' AND attempts > 0"
        )
        mail.start()
        back_at = time.monotonic()
        self._rig.wait_for_rows("SELECT FROM deliveries WHERE id = %s AND status = 'sent'", delivery_id)
        return time.monotonic() - back_at

    def fill_disk(self, disk: Path) -> float:
        """First the tables cannot grow. Then the write-ahead log cannot either, which stops PostgreSQL."""
        with self._rig.connect() as writer, filled(disk) as top_up:
            refusals, until, day = 0, time.monotonic() + FULL_FOR_S, 0
            while time.monotonic() < until:
                refusals += not self._traffic.send_history(day := day + 1)
                top_up()
                time.sleep(0.2)
            assert refusals, "The full disk refused nothing"
            for _ in range(100):  # each skips the rest of a file of the log, which hours of readings would fill
                top_up()
                with suppress(psycopg.OperationalError):
                    writer.execute("SELECT pg_logical_emit_message(true, 'faults', ''), pg_switch_wal()")
            assert writer.closed, "PostgreSQL never stopped"
            for _ in range(FULL_FOR_S):
                top_up()
                time.sleep(1)
        return self._until_readings_are_taken()

    def _postgres_pid(self) -> int | None:
        try:
            return int((self._rig.service.data / "postgres" / "postmaster.pid").read_text().split()[0])
        except (OSError, IndexError):
            return None

    def _until_readings_are_taken(self, since: float | None = None) -> float:
        now = time.monotonic()
        wait_for(lambda: self._traffic.ledger.last_stored_at > now, timeout_s=240)
        return time.monotonic() - (since or now)
