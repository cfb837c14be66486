"""Builds the front end, for a checkout and for a wheel. The build hook imports this, with few libraries at hand."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from filelock import FileLock

from steadyhead.core.errors import SteadyheadError
from steadyhead.infra import conda

DOWNLOADED_NODE_MAJOR = 22
_LOCK = ".build.lock"
_NOT_SOURCES = {"node_modules", "dist", "coverage", _LOCK}


def build_if_stale(folder: Path) -> None:
    """Make `folder/dist` match the sources."""
    if not (folder / "package.json").is_file():
        raise SteadyheadError(f"The front end's sources are missing from {folder}.")
    if _is_built(folder):
        return
    with FileLock(folder / _LOCK):
        if not _is_built(folder):
            print("Building the front end...", file=sys.stderr)
            run_script(folder, "build")
            (folder / "dist" / ".sources").write_text(_digest(folder, _sources(folder)))


def run_script(folder: Path, script: str) -> str:
    """Run one of package.json's scripts and return its output. First install the packages, if their list changed."""
    path = _path_with_node()
    stamp = folder / "node_modules" / ".installed"
    wanted = _digest(folder, [folder / "package-lock.json"])
    if not stamp.is_file() or stamp.read_text() != wanted:
        # An install made by hand is completed, not wiped: a development server may be using it.
        how = ["install", "--no-save"] if stamp.parent.is_dir() else ["ci"]
        _npm(folder, path, *how, "--include=dev", "--no-audit", "--no-fund")
        stamp.parent.mkdir(exist_ok=True)
        stamp.write_text(wanted)
    return _npm(folder, path, "run", script)


def is_suitable_node(version: str) -> bool:
    """Vite needs 20.19 or 22.12 and later."""
    match = re.match(r"v(\d+)\.(\d+)", version)
    number = (int(match[1]), int(match[2])) if match else (0, 0)
    return (20, 19) <= number < (21, 0) or number >= (22, 12)


def _path_with_node() -> str:
    path = os.environ.get("PATH", os.defpath)
    node = shutil.which("node")
    version = subprocess.run([node, "--version"], capture_output=True, text=True).stdout if node else ""
    if is_suitable_node(version) and shutil.which("npm"):
        return path
    return os.pathsep.join([*map(str, conda.install("nodejs", DOWNLOADED_NODE_MAJOR)), path])


def _npm(folder: Path, path: str, *arguments: str) -> str:
    result = subprocess.run(
        [shutil.which("npm", path=path) or "npm", *arguments],
        cwd=folder,
        env={**os.environ, "PATH": path, "npm_config_update_notifier": "false"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    if result.returncode != 0:
        raise SteadyheadError(f"`npm {' '.join(arguments)}` failed in {folder}:\n{result.stdout.strip()}")
    return result.stdout.strip()


def _is_built(folder: Path) -> bool:
    stamp = folder / "dist" / ".sources"
    return stamp.is_file() and stamp.read_text() == _digest(folder, _sources(folder))


def _sources(folder: Path) -> list[Path]:
    tops = [top for top in folder.iterdir() if top.name not in _NOT_SOURCES and top.suffix != ".tsbuildinfo"]
    return sorted(path for top in tops for path in (top, *top.rglob("*")) if path.is_file())


def _digest(folder: Path, files: list[Path]) -> str:
    digest = hashlib.sha256()
    for file in files:
        digest.update(file.relative_to(folder).as_posix().encode() + b"\0" + file.read_bytes() + b"\0")
    return digest.hexdigest()
