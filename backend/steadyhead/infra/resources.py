"""Finds the files that ship beside the code: in a checkout at its root, in a wheel inside the package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_BUNDLE = _PACKAGE / "_bundled"

IS_CHECKOUT = not _BUNDLE.is_dir()
_ROOT = _PACKAGE.parents[1] if IS_CHECKOUT else _BUNDLE

ALEMBIC_FOLDER = _ROOT / "alembic"
DATA_FOLDER = _ROOT / "data"
FRONTEND_FOLDER = _ROOT / "frontend"
