"""Installs a program that the machine lacks from conda-forge, into a cache and without root."""

import asyncio
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from filelock import FileLock

from steadyhead.core.errors import SteadyheadError
from steadyhead.infra import settings


def install(package: str, major_version: int | str) -> list[Path]:
    """Install the package unless it is in the cache, and return the folders that hold its programs."""
    prefix = settings.cache_folder() / f"{package}-{major_version}"
    complete = prefix / ".complete"
    try:
        if not complete.exists():
            prefix.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(f"{prefix}.lock"):
                if not complete.exists():
                    print(f"Downloading {package} {major_version} from conda-forge (once)...", file=sys.stderr)
                    shutil.rmtree(prefix, ignore_errors=True)
                    # In a thread, because the caller's may already have an event loop.
                    with ThreadPoolExecutor(1) as thread:
                        thread.submit(asyncio.run, _download(f"{package} {major_version}.*", prefix)).result()
                    complete.touch()
    except Exception as error:  # rattler's errors share no base class
        reason = str(error).strip().partition("\n")[0]
        raise SteadyheadError(
            f"This machine has no suitable {package}, and version {major_version} could not be installed from "
            f"conda-forge into {prefix} ({reason}). Install it with the system's package manager, then try again."
        ) from error
    return [folder for folder in (prefix / "bin", prefix / "Library" / "bin", prefix) if folder.is_dir()]


async def _download(spec: str, prefix: Path) -> None:
    import rattler

    downloads = prefix.parent / "downloads"
    records = await rattler.solve(
        ["conda-forge"],
        [spec],
        gateway=rattler.Gateway(cache_dir=downloads / "index"),
        virtual_packages=rattler.VirtualPackage.detect(),
    )
    await rattler.install(records, prefix, cache_dir=downloads / "packages", show_progress=False)
