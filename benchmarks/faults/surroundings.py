"""A mail server and a small disk for the service under test."""

import errno
import socket
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from email import message_from_bytes
from pathlib import Path
from typing import Any

from aiosmtpd.controller import Controller

from tests.rig import HOST

DISK_MB = 300


class MailServer:
    def __init__(self) -> None:
        self.message_ids: list[str] = []
        with socket.create_server((HOST, 0)) as probe:
            self.port = probe.getsockname()[1]
        self._controller: Controller | None = None

    def start(self) -> None:
        self._controller = Controller(self, hostname=HOST, port=self.port, server_hostname="faults", ready_timeout=60)
        self._controller.start()

    def stop(self) -> None:
        if self._controller:
            self._controller.stop()
        self._controller = None

    async def handle_DATA(self, _server: Any, _session: Any, envelope: Any) -> str:
        self.message_ids.append(message_from_bytes(envelope.content)["Message-ID"].strip("<> \r\n").partition("@")[0])
        return "250 OK"


@contextmanager
def small_disk(folder: Path) -> Iterator[bool]:
    """Mounts a tmpfs on the folder, which needs root on Linux. Tells whether it could."""
    command = ["mount", "-t", "tmpfs", "-o", f"size={DISK_MB}m", "tmpfs", str(folder)]
    mounted = subprocess.run(command, capture_output=True).returncode == 0
    try:
        yield mounted
    finally:
        if mounted:
            subprocess.run(["umount", "--lazy", str(folder)], check=True)


@contextmanager
def filled(disk: Path) -> Iterator[Callable[[], None]]:
    """Gives a function that takes whatever room has come free since."""
    assert disk.is_mount(), "Only a disk of our own may be filled"
    ballast = disk / "ballast"

    def top_up() -> None:
        try:
            with ballast.open("ab", buffering=0) as file:
                for _ in range(DISK_MB):
                    file.write(bytes(2**20))
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise

    try:
        top_up()
        yield top_up
    finally:
        ballast.unlink(missing_ok=True)
