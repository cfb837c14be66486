from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from alembic import command
from sqlalchemy import text

from steadyhead.core.errors import InputError, SteadyheadError
from steadyhead.infra import migrations, settings


def test_the_models_and_the_migrations_agree(database_url):
    command.check(migrations.alembic_config())


def test_the_job_queue_has_the_schema_that_its_library_expects(db):
    """If this fails after an upgrade of procrastinate, add a revision that calls `upgrade_job_queue`."""
    applied = db.scalars(text("SELECT name FROM procrastinate_migrations")).all()

    assert set(applied) == set(migrations.job_queue_scripts())


def test_an_interrupted_first_start_resumes_even_if_two_services_try_at_once(db):
    tables = db.scalars(
        text("SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename NOT LIKE 'procrastinate%'")
    ).all()
    db.execute(text(f"DROP TABLE {', '.join(tables)}"))
    db.commit()

    with ThreadPoolExecutor(2) as threads:
        for attempt in [threads.submit(migrations.upgrade) for _ in range(2)]:
            attempt.result()

    assert db.scalar(text("SELECT count(*) FROM users")) == 0


def test_a_store_from_a_newer_version_is_refused(db):
    db.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    db.commit()

    with pytest.raises(SteadyheadError, match="newer Steadyhead"):
        migrations.upgrade()


def test_a_database_that_cannot_hold_every_name_is_refused(postgres, monkeypatch):
    with psycopg.connect(postgres.url("postgres"), autocommit=True) as connection:
        connection.execute("CREATE DATABASE ascii ENCODING 'SQL_ASCII' TEMPLATE template0")
    monkeypatch.setenv(settings.DATABASE_URL, postgres.url("ascii"))

    with pytest.raises(SteadyheadError, match="encoding is SQL_ASCII"):
        migrations.upgrade()


def test_a_bad_database_address_is_explained_without_its_password(postgres, monkeypatch):
    monkeypatch.setenv(settings.DATABASE_URL, "mysql://me:hunter2@host/db")
    with pytest.raises(InputError, match="must look like postgresql://"):
        migrations.upgrade()

    monkeypatch.setenv(settings.DATABASE_URL, postgres.url() + "?password=hunter2")
    with pytest.raises(SteadyheadError, match="password authentication failed") as refusal:
        migrations.upgrade()
    assert "hunter2" not in str(refusal.value)
