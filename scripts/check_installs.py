"""Installs the last commit in each way that docs/deployment.md names, and uses the example through each install.

    uv run python -m scripts.check_installs [--wheel FILE] [SOURCE ...]

Run it on Linux, and as root to cover both kinds of user. It needs git, PyPI, npm's registry and conda-forge.
"""

import argparse
import os
import shutil
import socketserver
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from steadyhead.infra import conda, system
from tests.deploy.test_wheel import ROOT, UV
from tests.deploy.tour import check_whole_product
from tests.service import Service, environment


@dataclass(frozen=True)
class Case:
    source: str
    installer: str
    python: str
    as_root: bool
    folder: str


CASES = [
    Case("wheel", "uv", "3.13", as_root=True, folder="root's water works"),
    Case("sdist", "pip", "3.13", as_root=False, folder="water works"),
    Case("git", "uv", "3.11", as_root=True, folder="plain"),
    Case("offline", "pip", "3.11", as_root=False, folder="no internet"),
    Case("Dockerfile", "uv", "3.13", as_root=False, folder="image"),
]


def run(*command: str | Path, cwd: Path, settings: dict[str, str] | None = None, **popen_arguments: object) -> None:
    variables = environment(PYTHONPATH="", **(settings or {}))
    done = subprocess.run(command, cwd=cwd, env=variables, capture_output=True, text=True, **popen_arguments)
    if done.returncode != 0:
        raise RuntimeError(f"{command} failed:\n{done.stdout}{done.stderr}")


def python_for_all_users(version: str) -> Path:
    return conda.install("python", version)[0] / "python"


def build(work: Path, kind: str) -> Path:
    """The wheel or the sdist."""
    pattern = "*.whl" if kind == "wheel" else "*.tar.gz"
    if not any((work / "dist").glob(pattern)):
        run(UV, "build", f"--{kind}", "--python", sys.executable, "--out-dir", work / "dist", cwd=work / "clone")
    return next((work / "dist").glob(pattern))


def what_to_install(case: Case, work: Path, python: Path) -> list[str | Path]:
    if case.source == "git":
        return [f"git+{(work / 'clone').as_uri()}"]
    if case.source == "Dockerfile":
        return []
    if case.source != "offline":
        return [build(work, case.source)]
    wheels, locked = work / "wheels", work / "requirements.txt"
    run(UV, "export", "--frozen", "--no-dev", "--no-emit-project", "--output-file", locked, cwd=work / "clone")
    run(python, "-m", "venv", work / "connected", cwd=work)
    run(work / "connected/bin/pip", "wheel", "--requirement", locked, "--wheel-dir", wheels, cwd=work)
    shutil.copy(build(work, "wheel"), wheels)
    return ["--no-index", "--find-links", wheels, "steadyhead"]


def follow_dockerfile(clone: Path, source: Path, venv: Path, python: Path) -> None:
    """The image's uv commands, on the files that .dockerignore admits, with no Node at hand."""
    source.mkdir()
    for line in (clone / ".dockerignore").read_text().splitlines():
        if line.startswith("!"):
            (shutil.copytree if (clone / line[1:]).is_dir() else shutil.copy)(clone / line[1:], source / line[1:])
    (source / "bin").mkdir()
    (source / "bin" / "sh").symlink_to("/bin/sh")
    settings = {"PATH": str(source / "bin"), "UV_PROJECT_ENVIRONMENT": str(venv), "UV_PYTHON": str(python)}
    for line in (clone / "Dockerfile").read_text().splitlines():
        if line.startswith("RUN uv "):
            run(UV, *line.split()[2:], cwd=source, settings=settings)
    shutil.rmtree(source)


@contextmanager
def no_internet() -> Iterator[dict[str, str]]:
    """Settings that send all web traffic to a proxy that hangs up. Any attempt fails the case."""
    attempts = []

    class HangUp(socketserver.StreamRequestHandler):
        def handle(self) -> None:
            attempts.append(self.rfile.readline())

    with socketserver.TCPServer(("127.0.0.1", 0), HangUp) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{proxy.server_address[1]}"
        settings = {"http_proxy": address, "https_proxy": address, "all_proxy": address, "no_proxy": ""}
        try:
            yield settings | {name.upper(): value for name, value in settings.items()}
        finally:
            proxy.shutdown()
    assert not attempts, f"It tried to reach the internet: {attempts}"


def check(case: Case, work: Path) -> None:
    home = work / case.folder
    venv = home / "program"
    python = python_for_all_users(case.python)
    wanted = what_to_install(case, work, python)
    account = system.Account() if case.as_root else system.unprivileged_account(home)
    home.mkdir(mode=0o700)
    account.take_ownership(home)
    as_user = {"cwd": home, **account.popen_arguments()}

    with no_internet() if case.source == "offline" else nullcontext({}) as settings:
        if not case.as_root:
            usable_path = os.pathsep.join(filter(lambda folder: account.can_read(Path(folder)), os.get_exec_path()))
            settings |= {"HOME": str(home), "PATH": usable_path}
        if case.source == "Dockerfile":
            follow_dockerfile(work / "clone", work / "source", venv, python)
        elif case.installer == "uv":
            settings |= {"UV_TOOL_DIR": str(home / "tools"), "UV_TOOL_BIN_DIR": str(venv / "bin")}
            run(UV, "tool", "install", "--python", python, *wanted, settings=settings, **as_user)
        else:
            run(python, "-m", "venv", venv, settings=settings, **as_user)
            run(venv / "bin" / "pip", "install", *wanted, settings=settings, **as_user)

        settings |= {"PYTHONPATH": "", "PYTHONDONTWRITEBYTECODE": ""}
        serve = [venv / "bin" / "steadyhead", "serve"]
        service = Service(home / "data", work / f"{case.source}.log", ["--example"], settings, serve, **as_user)
        try:
            service.wait_until_ready()
            check_whole_product(service)
        finally:
            status = service.stop()
        assert status == 0 and "Traceback" not in service.output, service.output
    shutil.rmtree(home)


def main() -> int:
    known = [case.source for case in CASES]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", default=known, help=f"some of {', '.join(known)}; by default all")
    parser.add_argument("--wheel", type=Path, help="check this wheel, and build none")
    options = parser.parse_args()
    if set(options.sources) - set(known):
        parser.error(f"the sources are {', '.join(known)}")
    work = Path(tempfile.mkdtemp(prefix="steadyhead-installs-"))
    work.chmod(0o755)
    run("git", "clone", ROOT, work / "clone", cwd=work)
    if options.wheel:
        (work / "dist").mkdir()
        shutil.copy(options.wheel, work / "dist")
    failed = False
    for case in CASES:
        if case.source not in options.sources:
            continue
        began, verdict = time.monotonic(), "passed"
        try:
            check(case, work)
        except Exception:
            traceback.print_exc()
            failed, verdict = True, "FAILED"
        user = "root" if case.as_root and system.is_root() else "an ordinary user"
        how = f"{case.source}, by {case.installer}, on Python {case.python}, as {user}, in {case.folder!r}"
        print(f"{verdict}: {how} ({time.monotonic() - began:.0f} s)", flush=True)
    if failed:
        print(f"The files and logs are kept in {work}")
    else:
        shutil.rmtree(work)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
