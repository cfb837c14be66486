import pytest
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from steadyhead.infra import database


def backend_pid():
    with database.transaction() as db:
        return db.scalar(text("SELECT pg_backend_pid()"))


def test_a_connection_that_the_server_has_just_ended_is_replaced_unseen(db):
    db.execute(text("SELECT 1"))
    ended = backend_pid()
    assert backend_pid() == ended
    assert db.scalar(text("SELECT pg_terminate_backend(:pid, 10000)"), {"pid": ended})

    assert backend_pid() != ended


def test_a_connection_has_transactions_again_after_single_statements(database_url):
    with pytest.raises(DBAPIError), database.single_statements() as db:
        db.execute(text("CREATE TABLE kept (x int)"))
        db.execute(text("SELECT 1 / 0"))
    with pytest.raises(DBAPIError), database.transaction() as db:
        db.execute(text("INSERT INTO kept VALUES (1)"))
        db.execute(text("SELECT 1 / 0"))

    with database.transaction() as db:
        assert db.scalar(text("SELECT count(*) FROM kept")) == 0
