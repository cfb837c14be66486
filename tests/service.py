"""A real `steadyhead serve` in a subprocess."""

import os
import re
import shutil
import subprocess
import sys
import time

import psutil
import psycopg
from filelock import FileLock

from steadyhead.infra import system

SERVE = [sys.executable, "-c", "from steadyhead.cli.main import main; main()", "serve"]
_JOBS_DUE = (
    "SELECT id FROM procrastinate_jobs WHERE status IN ('todo', 'doing') AND coalesce(scheduled_at, now()) <= now()"
)


def wait_for(condition, timeout_s=60, pause_s=0.05):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "Waited in vain"
        time.sleep(pause_s)
    return result


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def environment(**settings):
    """Without the developer's own settings, which could point a test at real data."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("STEADYHEAD_DATA", "STEADYHEAD_BACKUPS"))}
    return {**inherited, **settings}


class Service:
    """Has `.url`, `.setup_link` (None once there is an administrator), `.data` and `.output`."""

    def __init__(self, data, log, flags, settings, command=SERVE, **popen_arguments):
        self.data, self._log = data, log
        with log.open("wb") as output:
            self.process = subprocess.Popen(
                [*command, "--data", data, "--port", "0", *flags],
                env=environment(**settings),
                stdout=output,
                stderr=output,
                **system.own_process_group(),
                **popen_arguments,
            )

    @property
    def output(self):
        return self._log.read_text("utf-8", errors="replace")

    def wait_until_ready(self):
        wait_for(lambda: "is running at" in self.output or self.process.poll() is not None, timeout_s=600)
        assert self.process.poll() is None, self.output
        self.url = re.search(r"is running at (\S+)", self.output)[1]
        link = re.search(r"\S+/setup#token=\S+", self.output)
        self.setup_link = link and link[0]

    def postgres(self):
        return psutil.Process(int((self.data / "postgres" / "postmaster.pid").read_text().split()[0]))

    def is_idle(self):
        port = (self.data / "postgres" / "postmaster.pid").read_text().splitlines()[3]
        password = (self.data / "postgres.password").read_text().strip()
        with psycopg.connect(f"postgresql://steadyhead:{password}@127.0.0.1:{port}/steadyhead") as connection:
            return not connection.execute(_JOBS_DUE).fetchall()

    def stop(self):
        self.process.terminate()
        return self.process.wait(60)


def example_data(folder):
    """The data of a service that has loaded the example and its whole history. It is made once, for tests to copy."""
    done, draft = folder / "example-data", folder / "example-draft"
    with FileLock(folder / "example.lock"):
        if not done.exists():
            shutil.rmtree(draft, ignore_errors=True)
            service = Service(draft, folder / "example.log", ["--example"], {})
            try:
                service.wait_until_ready()
                wait_for(service.is_idle, timeout_s=600, pause_s=0.5)
            finally:
                service.stop()
            assert "Traceback" not in service.output, service.output
            draft.rename(done)
    return done
