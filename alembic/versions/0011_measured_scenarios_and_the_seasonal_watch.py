"""Measured scenarios and the seasonal watch."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.create_table(
        "run_scenarios",
        sa.Column("run_id", sa.Integer(), sa.ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True),
        sa.Column(
            "scenario_set_id", sa.Integer(), sa.ForeignKey("scenario_sets.id", ondelete="CASCADE"), nullable=False
        ),
    )
