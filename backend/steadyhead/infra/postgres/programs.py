"""Finds PostgreSQL's programs: the machine's own, else conda-forge's."""

import os
import re
import subprocess
from collections.abc import Iterable
from pathlib import Path

from steadyhead.core.errors import SteadyheadError
from steadyhead.infra import conda
from steadyhead.infra.system import Account, program_name

OLDEST_MAJOR = 14
DOWNLOADED_MAJOR = 17

# Packages that leave the server off the PATH: Debian's, Red Hat's, Homebrew's and the Windows installer's.
_USUAL_PLACES = [
    ("/usr/lib/postgresql", "*/bin"),
    ("/usr", "pgsql-*/bin"),
    ("/opt/homebrew/opt", "postgresql@*/bin"),
    ("C:/Program Files/PostgreSQL", "*/bin"),
]


def find_programs(account: Account, major: int | None) -> Path:
    """The folder of a server that `account` can run. Stored data can be read only by the `major` that wrote it."""
    found = _usable(machine_folders(), account, major)
    if found is None:
        downloaded = conda.install("postgresql", major or DOWNLOADED_MAJOR)
        found = _usable(downloaded, account, major)
        if found is None:
            raise SteadyheadError(
                f"The PostgreSQL in {downloaded[0]} does not run. Set STEADYHEAD_CACHE to a folder that every user "
                "can read, or install PostgreSQL with the system's package manager."
            )
    return found


def machine_folders() -> list[Path]:
    folders = [Path(folder) for folder in os.get_exec_path()]
    for parent, pattern in _USUAL_PLACES:
        folders += sorted(Path(parent).glob(pattern), reverse=True)
    return folders


def _usable(folders: Iterable[Path], account: Account, major: int | None) -> Path | None:
    for folder in folders:
        server = (folder / program_name("postgres")).resolve()
        try:
            if not all((server.parent / program_name(name)).is_file() for name in ("postgres", "initdb", "pg_ctl")):
                continue
            answer = subprocess.run(
                [server, "--version"], capture_output=True, text=True, cwd=server.anchor, **account.popen_arguments()
            )
        except OSError:
            continue
        version = re.search(r"\(PostgreSQL\) (\d+)", answer.stdout)
        if version and (int(version[1]) == major if major else int(version[1]) >= OLDEST_MAJOR):
            return server.parent
    return None
