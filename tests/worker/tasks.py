"""Tasks for the worker's tests. They leave their traces in files."""

import threading
from pathlib import Path

from sqlalchemy import text

from steadyhead.infra import jobs
from steadyhead.infra.database import transaction
from steadyhead.infra.isolation import run_isolated
from steadyhead.worker import runner
from tests.infra.calculations import wait_for_file


@jobs.app.task(name="tests.count_down")
def count_down(path, number):
    with Path(path).open("a") as file:
        file.write(str(number))
    if number > 1:
        with transaction() as db:
            jobs.enqueue(db, count_down, path=path, number=number - 1)


@jobs.app.task(name="tests.long", queue=jobs.COMPUTE)
def long(started, wanted):
    run_isolated(wait_for_file, started, wanted, timeout_s=120)


def never_end():
    threading.Event().wait()


ENDLESS = {
    queue: jobs.app.task(name=f"tests.endless_{queue}", queue=queue)(never_end)
    for queue in (jobs.COMPUTE, jobs.DEFAULT)
}


@jobs.app.task(name="tests.in_transaction")
def in_transaction(started, finished):
    with transaction() as db:
        if not Path(started).exists():
            Path(started).touch()
            db.execute(text("SELECT pg_sleep(120)"))
    Path(finished).touch()


@jobs.app.task(name="tests.faulty")
def faulty(path):
    raise ZeroDivisionError


@jobs.on_give_up(faulty)
def note_reason(db, reason, path):
    with Path(path).open("a") as file:
        print(reason, file=file)


def run_worker(lifecycle):
    runner.run(lifecycle)
