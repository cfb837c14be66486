"""Brings a database up to this version's schema."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files

from alembic import command, op
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select

from steadyhead.core.errors import SteadyheadError
from steadyhead.infra import database, resources

_MIGRATION_LOCK = 0x5354454144  # any number that no other advisory lock uses


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(resources.ALEMBIC_FOLDER).replace("%", "%%"))
    config.set_main_option("file_template", "%%(rev)s_%%(slug)s")
    return config


def upgrade() -> None:
    """Apply the missing revisions. Services that start at the same moment take turns."""
    with database.failure_explained("The database could not be prepared"), schema_held():
        command.upgrade(alembic_config(), "head")


def upgrade_within(connection: Connection, revision: str) -> None:
    """In the caller's transaction. The job queue's scripts cannot share one, and must have been applied."""
    config = alembic_config()
    config.attributes["connection"] = connection
    command.upgrade(config, revision)


@contextmanager
def schema_held(shared: bool = False) -> Iterator[str | None]:
    """Keeps others from changing the schema, and gives its revision. Refuses a store that this version cannot use."""
    suffix = "_shared" if shared else ""
    with database.engine().execution_options(isolation_level="AUTOCOMMIT").connect() as lock:
        if (encoding := lock.scalar(select(func.current_setting("server_encoding")))) != "UTF8":
            raise SteadyheadError(f"The database's encoding is {encoding}. Create it with ENCODING 'UTF8'.")
        try:
            lock.exec_driver_sql(f"SELECT pg_advisory_lock{suffix}({_MIGRATION_LOCK})")
            yield _stored_revision(lock)
        finally:
            lock.invalidate()  # the lock ends with the connection


def require_current() -> None:
    """Refuse a database whose schema is not this version's."""
    with database.failure_explained("The database cannot be reached"), database.engine().connect() as connection:
        if _stored_revision(connection) != _scripts().get_current_head():
            raise SteadyheadError("The database is not up to date. Run `steadyhead migrate` first.")


def is_behind() -> bool:
    """Whether there is a store, and an upgrade would change it."""
    with database.failure_explained("The database could not be prepared"), database.engine().connect() as connection:
        return _stored_revision(connection) not in (None, _scripts().get_current_head())


def is_known(revision: str) -> bool:
    return any(script.revision == revision for script in _scripts().walk_revisions())


def _scripts() -> ScriptDirectory:
    return ScriptDirectory.from_config(alembic_config())


def _stored_revision(connection: Connection) -> str | None:
    stored = MigrationContext.configure(connection).get_current_revision()
    if stored is not None and not is_known(stored):
        raise SteadyheadError("This database was written by a newer Steadyhead. Upgrade the program to open it.")
    return stored


def job_queue_scripts() -> dict[str, str]:
    """procrastinate's own migrations by name, oldest first."""
    folder = files("procrastinate.sql") / "migrations"
    return dict(sorted((file.name, file.read_text("utf-8")) for file in folder.iterdir() if file.name.endswith(".sql")))


def upgrade_job_queue(through: str) -> None:
    """For use at the start of a revision: apply procrastinate's migrations up to the one whose name starts so."""
    if _missing_scripts(op.get_bind(), through):
        with op.get_context().autocommit_block():
            apply_job_queue_scripts(op.get_bind(), through)


def apply_job_queue_scripts(connection: Connection, through: str = "") -> None:
    """Some cannot share a transaction, so each commits with a note of its name, and an interrupted upgrade resumes."""
    with database.raw_cursor(connection) as cursor:
        cursor.execute("CREATE TABLE IF NOT EXISTS procrastinate_migrations (name text PRIMARY KEY)")
        for name, script in _missing_scripts(connection, through).items():
            cursor.execute(f"{script}\n; INSERT INTO procrastinate_migrations VALUES ('{name}')")


def _missing_scripts(connection: Connection, through: str) -> dict[str, str]:
    applied = set()
    if connection.exec_driver_sql("SELECT to_regclass('procrastinate_migrations')").scalar():
        applied = set(connection.exec_driver_sql("SELECT name FROM procrastinate_migrations").scalars())
    scripts = job_queue_scripts().items()
    return {name: script for name, script in scripts if name not in applied and name[: len(through)] <= through}
