"""Puts the built front end, the migrations and the example into the wheel."""

import importlib
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

BUNDLED = ["frontend/dist", "alembic", "data/example"]


class BundleHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return  # a checkout uses these folders where they are, and `serve` builds the front end
        root = Path(self.root)
        _frontend_module(root).build_if_stale(root / "frontend")
        for folder in BUNDLED:
            build_data["force_include"][str(root / folder)] = f"steadyhead/_bundled/{folder}"


def _frontend_module(root: Path) -> ModuleType:
    """Import it without the package's `__init__`, whose dependencies are not installed while building."""
    package = ModuleType("steadyhead")
    package.__path__ = [str(root / "backend" / "steadyhead")]
    sys.modules["steadyhead"] = package
    return importlib.import_module("steadyhead.infra.frontend")
