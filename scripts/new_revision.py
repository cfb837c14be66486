"""Drafts an Alembic revision from the difference between the models and a scratch database.

uv run python scripts/new_revision.py "Add alerts"
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from alembic import command
from alembic.script import Script, ScriptDirectory

from steadyhead.infra import migrations, settings
from steadyhead.infra.postgres import EmbeddedPostgres


def draft(message: str) -> Path:
    config = migrations.alembic_config()
    number = int(ScriptDirectory.from_config(config).get_current_head() or 0) + 1
    with tempfile.TemporaryDirectory() as folder, EmbeddedPostgres(Path(folder), {"fsync": "off"}) as postgres:
        os.environ[settings.DATABASE_URL] = postgres.url()
        migrations.upgrade()
        script = command.revision(config, message, autogenerate=True, rev_id=f"{number:04}")
    assert isinstance(script, Script)
    path = Path(script.path)
    path.write_text(re.sub(r" *# ###.*\n", "", path.read_text("utf-8")), "utf-8")
    for step in (["format"], ["check", "--fix"]):
        subprocess.run([sys.executable, "-m", "ruff", *step, "--quiet", path], check=False)
    return path


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(draft(sys.argv[1]))
