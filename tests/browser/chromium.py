"""Finds a browser for the tests. Run as a module, it installs one if need be, and prints its path."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import Error, sync_playwright

from steadyhead.infra.system import is_root

USUAL_NAMES = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "C:/Program Files/Google/Chrome/Application/chrome.exe",
]
QUIET_FLAGS = ["--disable-gpu", "--disable-quic"]
NO_BROWSER = (
    "The browser tests need Chromium or Chrome, and none that starts was found. Install one, or set "
    "STEADYHEAD_BROWSER to its path. `playwright install --with-deps chromium` installs one with its libraries."
)


def launch(playwright):
    """The first browser that really starts, and its path. A chosen browser is never swapped for another."""
    if chosen := os.environ.get("STEADYHEAD_BROWSER"):
        try:
            return playwright.chromium.launch(executable_path=shutil.which(chosen) or chosen, args=QUIET_FLAGS), chosen
        except Error as error:
            raise LookupError(f"STEADYHEAD_BROWSER is {chosen}, which does not start: {error}") from None
    for path in [*map(shutil.which, USUAL_NAMES), playwright.chromium.executable_path]:
        if path and Path(path).exists():
            try:
                return playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS), path
            except Error:
                continue
    raise LookupError(NO_BROWSER)


def installers():
    playwright = [sys.executable, "-m", "playwright"]
    yield [[*playwright, "install", "--no-shell", "chromium"]]
    if is_root() and shutil.which("apt-get"):
        yield [["apt-get", "update", "-qq"], ["apt-get", "install", "-y", "-qq", "--no-install-recommends", "chromium"]]
        yield [[*playwright, "install-deps", "chromium"]]  # Ubuntu has no plain Chromium package


def find_or_install():
    untried = installers()
    while True:
        try:
            with sync_playwright() as playwright:
                browser, path = launch(playwright)
                browser.close()
                return path
        except LookupError as error:
            commands = None if os.environ.get("STEADYHEAD_BROWSER") else next(untried, None)
            if commands is None:
                sys.exit(f"Error: {error}")
        for command in commands:
            print("No browser yet. Trying:", *command, file=sys.stderr)
            subprocess.run(command, stdout=sys.stderr, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})


if __name__ == "__main__":
    print(find_or_install())
