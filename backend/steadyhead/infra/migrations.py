"""Brings a database up to this version's schema."""

from importlib.resources import files

from alembic import command, op
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import func, select
from sqlalchemy.exc import DBAPIError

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
    config = alembic_config()
    try:
        with database.engine().execution_options(isolation_level="AUTOCOMMIT").connect() as lock:
            if (encoding := lock.scalar(select(func.current_setting("server_encoding")))) != "UTF8":
                raise SteadyheadError(f"The database's encoding is {encoding}. Create it with ENCODING 'UTF8'.")
            lock.execute(select(func.pg_advisory_lock(_MIGRATION_LOCK)))
            try:
                _refuse_unknown(MigrationContext.configure(lock).get_current_revision(), config)
                command.upgrade(config, "head")
            finally:
                lock.execute(select(func.pg_advisory_unlock(_MIGRATION_LOCK)))
    except DBAPIError as error:
        reason = str(error.orig).strip().partition("\n")[0]
        raise SteadyheadError(f"The database could not be prepared: {reason}") from error


def require_current() -> None:
    """Refuse a database whose schema is not this version's."""
    config = alembic_config()
    try:
        with database.engine().connect() as connection:
            stored = MigrationContext.configure(connection).get_current_revision()
    except DBAPIError as error:
        reason = str(error.orig).strip().partition("\n")[0]
        raise SteadyheadError(f"The database cannot be reached: {reason}") from error
    _refuse_unknown(stored, config)
    if stored != ScriptDirectory.from_config(config).get_current_head():
        raise SteadyheadError("The database is not up to date. Run `steadyhead migrate` first.")


def _refuse_unknown(stored: str | None, config: Config) -> None:
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if stored is not None and stored not in known:
        raise SteadyheadError("This database was written by a newer Steadyhead. Upgrade the program to open it.")


def job_queue_scripts() -> dict[str, str]:
    """procrastinate's own migrations by name, oldest first."""
    folder = files("procrastinate.sql") / "migrations"
    return dict(sorted((file.name, file.read_text("utf-8")) for file in folder.iterdir() if file.name.endswith(".sql")))


def upgrade_job_queue(through: str) -> None:
    """For use at the start of a revision: apply procrastinate's migrations up to the one whose name starts so.

    Some cannot share a transaction, so each commits with a note of its name, and an interrupted upgrade resumes.
    """
    with op.get_context().autocommit_block():
        connection = op.get_bind().execution_options(no_parameters=True)
        connection.exec_driver_sql("CREATE TABLE IF NOT EXISTS procrastinate_migrations (name text PRIMARY KEY)")
        applied = set(connection.exec_driver_sql("SELECT name FROM procrastinate_migrations").scalars())
        for name, script in job_queue_scripts().items():
            if name not in applied and name[: len(through)] <= through:
                connection.exec_driver_sql(f"{script}\n; INSERT INTO procrastinate_migrations VALUES ('{name}')")
