"""A small disk of our own, to be filled."""

import errno
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

DISK_MB = 300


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
