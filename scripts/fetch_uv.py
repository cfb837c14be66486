"""Installs uv into a folder, for a Python that has no pip (as on a bare Debian).

pip's wheel runs as it is, so this downloads that, and lets it choose and install the right uv.
"""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import Request, urlopen

PIP_INDEX = "https://pypi.org/simple/pip/"
PIP_WHEEL = "pip-25.2-py3-none-any.whl"


def download_pip(folder: Path) -> Path:
    with urlopen(Request(PIP_INDEX, headers={"Accept": "application/vnd.pypi.simple.v1+json"}), timeout=60) as index:
        listed = next(file for file in json.load(index)["files"] if file["filename"] == PIP_WHEEL)
    with urlopen(urljoin(PIP_INDEX, listed["url"]), timeout=60) as download:
        content = download.read()
    if hashlib.sha256(content).hexdigest() != listed["hashes"]["sha256"]:
        raise OSError("the download is damaged")
    (folder / PIP_WHEEL).write_bytes(content)
    return folder / PIP_WHEEL


if __name__ == "__main__":
    target, requirement = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        try:
            wheel = download_pip(Path(scratch))
        except (OSError, ValueError) as error:
            sys.exit(f"This Python has no pip, and it could not be downloaded ({error}). Install python3-pip.")
        command = [sys.executable, "-m", "pip", "install", "--quiet", "--upgrade", "--target", target, requirement]
        sys.exit(subprocess.run(command, env={**os.environ, "PYTHONPATH": str(wheel)}).returncode)
