"""Creates, starts and stops a private PostgreSQL server in a data folder."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Self

import psutil
import psycopg

from steadyhead.core.errors import SteadyheadError
from steadyhead.infra import system
from steadyhead.infra.postgres.programs import find_programs

NAME = "steadyhead"  # of both the role and the database
_LARGEST_LOG_BYTES = 5_000_000


class EmbeddedPostgres:
    """A server on a free loopback port, behind a random password. The caller must have the folder to itself."""

    def __init__(self, data_folder: Path, options: Mapping[str, str] | None = None) -> None:
        self._cluster = data_folder.resolve() / "postgres"
        self._password_file = self._cluster.with_name("postgres.password")
        self._log_file = self._cluster / "server.log"
        self._options = options or {}
        self._account = system.unprivileged_account(self._cluster)
        self._programs = find_programs(self._account, self._stored_major())
        self._port = _free_port()

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def url(self, database: str = NAME) -> str:
        return f"postgresql://{NAME}:{self._password()}@127.0.0.1:{self._port}/{database}"

    def url_of_running(self) -> str:
        """The address of the server that another process has started in this folder."""
        try:
            self._port = int((self._cluster / "postmaster.pid").read_text().splitlines()[3])
            if self.is_running():
                return self.url()
        except (OSError, ValueError, IndexError):
            pass
        raise SteadyheadError(f"The database in {self._cluster} is starting or stopping. Try again in a moment.")

    def start(self) -> None:
        if not self._cluster.exists():
            self._create_cluster()
        self.stop()  # a server may have outlived a killed service
        self._remove_stale_pid_file()
        self._trim_log()
        self._account.take_ownership(self._cluster)  # a folder restored from a copy often belongs to root
        self._cluster.chmod(0o700)
        options = {
            "port": str(self._port),
            "listen_addresses": "127.0.0.1",
            "unix_socket_directories": "",
            "timezone": "UTC",
            "cluster_name": self._label(),
            **self._options,
        }
        flags = " ".join(f"-c {name}={value}" for name, value in options.items())
        self._run("pg_ctl", self._cluster, "start", "--wait", "--timeout=600", "--silent", "-o", flags)
        self._create_database()

    def stop(self) -> None:
        if self.is_running():
            self._run("pg_ctl", self._cluster, "stop", "--wait", "--timeout=120", "--silent", "--mode=fast")

    def is_running(self) -> bool:
        return any(self._label() in word for word in self._command_of_recorded_pid())

    def _stored_major(self) -> int | None:
        if not self._cluster.exists():
            return None
        try:
            return int((self._cluster / "PG_VERSION").read_text())
        except (OSError, ValueError) as error:
            raise SteadyheadError(f"{self._cluster} is not a PostgreSQL folder that this user can read.") from error

    def _password(self) -> str:
        try:
            return self._password_file.read_text().strip()
        except OSError as error:
            raise SteadyheadError(f"The database's password file, {self._password_file}, cannot be read.") from error

    def _create_cluster(self) -> None:
        """Build it under another name, so that an interrupted first start leaves nothing half-made."""
        draft = self._cluster.with_name("postgres.new")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700, parents=True)
        self._account.take_ownership(draft)
        self._password_file.touch(mode=0o600)
        self._password_file.write_text(secrets.token_hex(24))
        with tempfile.TemporaryDirectory() as private:
            shutil.copy(self._password_file, Path(private, "password"))
            self._account.take_ownership(Path(private))
            with self._account.way_into(Path(private)) as (path, handover):
                flags = [f"--username={NAME}", f"--pwfile={path}/password", "--auth=scram-sha-256"]
                flags += ["--encoding=UTF8", "--locale=C", "--data-checksums"]
                if self._options.get("fsync") == "off":
                    flags.append("--no-sync")
                self._run("initdb", draft, *flags, descriptors=handover.get("pass_fds"))
        draft.rename(self._cluster)

    def _create_database(self) -> None:
        try:
            with psycopg.connect(self.url("postgres"), autocommit=True, connect_timeout=30) as connection:
                if not connection.execute("SELECT 1 FROM pg_database WHERE datname = %s", [NAME]).fetchall():
                    connection.execute(f"CREATE DATABASE {NAME}")
        except psycopg.OperationalError as error:
            raise SteadyheadError(f"The database in {self._cluster} refused the connection: {error}") from error

    def _label(self) -> str:
        """Marks this folder's server in the process list. A copy of the folder gets another label."""
        status = self._cluster.stat()
        return f"{NAME}-{status.st_dev}-{status.st_ino}-db"

    def _command_of_recorded_pid(self) -> list[str]:
        try:
            pid = int((self._cluster / "postmaster.pid").read_text().partition("\n")[0])
            return psutil.Process(pid).cmdline()
        except (OSError, ValueError, psutil.Error):
            return []

    def _remove_stale_pid_file(self) -> None:
        """After a power cut the recorded pid may belong to anything, and PostgreSQL would refuse to start."""
        command = self._command_of_recorded_pid()
        is_postgres = bool(command) and Path(command[0]).stem == "postgres"
        started_by_hand = is_postgres and not any(f"cluster_name={NAME}-" in word for word in command)
        if not started_by_hand:
            (self._cluster / "postmaster.pid").unlink(missing_ok=True)

    def _trim_log(self) -> None:
        if self._log_file.exists() and self._log_file.stat().st_size > _LARGEST_LOG_BYTES:
            self._log_file.replace(self._log_file.with_suffix(".log.old"))

    def _run(self, program: str, cluster: Path, *arguments: str, descriptors: list[int] | None = None) -> None:
        executable = self._programs / system.program_name(program)
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
        log_file = self._log_file if cluster == self._cluster else cluster.with_name("initdb.log")
        # A file and not a pipe: the server inherits it, and outlives the command.
        with self._account.way_into(cluster) as (path, handover), log_file.open("ab") as log:
            if descriptors:
                handover["pass_fds"] = [*handover.get("pass_fds", []), *descriptors]
            start = log.tell()
            status = subprocess.run(
                [executable, *arguments],
                # Through the environment, since pg_ctl would pass an argument through a shell.
                env={**environment, "PGDATA": path, "LC_ALL": "C"},
                cwd=executable.anchor,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                **handover,
                **system.own_process_group(),
            ).returncode
        if status != 0:
            last_lines = log_file.read_bytes()[start:].decode(errors="replace").strip().splitlines()[-6:]
            raise SteadyheadError("\n".join([f"PostgreSQL's {program} failed in {self._cluster}:", *last_lines]))
        if log_file != self._log_file:
            log_file.unlink()


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])
