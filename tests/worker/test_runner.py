from datetime import timedelta

import pytest
from sqlalchemy import text

from steadyhead.core.time import utc_now
from steadyhead.infra import jobs
from steadyhead.infra.supervisor import Supervised
from tests.service import wait_for
from tests.worker import tasks


def statuses(db, task):
    query = text("SELECT status FROM procrastinate_jobs WHERE task_name = :name ORDER BY id")
    return db.scalars(query, {"name": task.name}).all()


def take_job(db, heartbeat_age_s):
    """Leave the queue as a worker does that has started the next job."""
    register = text("INSERT INTO procrastinate_workers (last_heartbeat) VALUES (:at) RETURNING id")
    worker_id = db.scalar(register, {"at": utc_now() - timedelta(seconds=heartbeat_age_s)})
    db.execute(text("SELECT procrastinate_fetch_job_v2(NULL, :id)"), {"id": worker_id})
    db.commit()


def test_a_job_exists_only_if_its_transaction_commits(db, run_jobs, tmp_path):
    jobs.enqueue(db, tasks.count_down, path=str(tmp_path / "trace"), number=9)
    db.rollback()
    jobs.enqueue(db, tasks.count_down, path=str(tmp_path / "trace"), number=3)
    db.commit()

    run_jobs()

    assert (tmp_path / "trace").read_text() == "321"


def test_a_job_that_raises_is_given_up_once(db, run_jobs, tmp_path):
    jobs.enqueue(db, tasks.faulty, path=str(tmp_path / "trace"))
    db.commit()

    with pytest.raises(ZeroDivisionError):
        run_jobs()
    jobs.recover_jobs()

    assert (tmp_path / "trace").read_text().count("unexpected error") == 1


def test_a_job_that_loses_its_worker_is_retried_twice_and_then_given_up(db, tmp_path):
    jobs.enqueue(db, tasks.faulty, path=str(tmp_path / "trace"))
    history = []

    for _ in range(3):
        take_job(db, heartbeat_age_s=31)
        jobs.recover_jobs()
        history.append(statuses(db, tasks.faulty))

    assert history == [["todo"], ["todo"], []]
    assert "interrupted 3 times" in (tmp_path / "trace").read_text()


def test_the_job_of_a_living_worker_is_left_alone(db, tmp_path):
    jobs.enqueue(db, tasks.faulty, path=str(tmp_path / "trace"))
    take_job(db, heartbeat_age_s=5)

    jobs.recover_jobs()

    assert statuses(db, tasks.faulty) == ["doing"]


def test_short_jobs_pass_long_ones_which_resume_after_a_restart(db, tmp_path):
    for name in "abc":
        jobs.enqueue(db, tasks.long, started=str(tmp_path / name), wanted=str(tmp_path / "go"))
    db.commit()

    with Supervised("worker", "tests.worker.tasks:run_worker"):
        wait_for(lambda: (tmp_path / "a").exists() and (tmp_path / "b").exists())
        jobs.enqueue(db, tasks.count_down, path=str(tmp_path / "short"), number=1)
        db.commit()
        wait_for((tmp_path / "short").exists)
        assert statuses(db, tasks.long) == ["doing", "doing", "todo"]

    jobs.recover_jobs()
    assert statuses(db, tasks.long) == ["todo"] * 3
