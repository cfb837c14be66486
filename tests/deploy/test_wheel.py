import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.deploy.tour import check_whole_product
from tests.service import Service

ROOT = Path(__file__).resolve().parents[2]
UV = shutil.which("uv", path=os.pathsep.join([str(ROOT / ".tools" / "bin"), os.environ.get("PATH", "")]))


def uv(*arguments, **environment):
    subprocess.run([UV, "--quiet", *arguments], cwd=ROOT, env={**os.environ, **environment}, check=True)


@pytest.mark.skipif(UV is None, reason="uv is absent")
def test_the_wheel_gives_the_whole_product_outside_the_checkout(tmp_path):
    home = tmp_path / "water works"
    venv = home / "the program"
    uv("build", "--wheel", "--python", sys.executable, "--out-dir", home)
    (wheel,) = home.glob("*.whl")
    # Without the development tools, which could hide a dependency that is not declared.
    only_dependencies = ["--frozen", "--no-dev", "--no-install-project", "--no-compile-bytecode"]
    uv("sync", *only_dependencies, "--python", sys.executable, UV_PROJECT_ENVIRONMENT=str(venv))
    uv("pip", "install", "--no-deps", "--no-compile-bytecode", "--python", venv, wheel)
    program = shutil.which("steadyhead", path=os.pathsep.join([str(venv / "bin"), str(venv / "Scripts")]))

    service = Service(home / "data", home / "log", ["--example"], {"PYTHONPATH": ""}, [program, "serve"], cwd=home)
    try:
        service.wait_until_ready()
        check_whole_product(service)
    finally:
        status = service.stop()

    assert status == 0
    assert "Traceback" not in service.output, service.output
    packed = set(zipfile.ZipFile(wheel).namelist())
    sources = [path for path in (ROOT / "backend").rglob("*") if path.is_file() and path.suffix != ".pyc"]
    assert {path.relative_to(ROOT / "backend").as_posix() for path in sources} <= packed
    shutil.rmtree(home)
