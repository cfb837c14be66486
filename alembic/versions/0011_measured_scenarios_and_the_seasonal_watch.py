"""Measured scenarios and the seasonal watch."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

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
    op.create_table(
        "watch_settings",
        sa.Column("network_id", sa.Integer(), sa.ForeignKey("networks.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("content", JSONB(), nullable=False),
    )
    op.create_table(
        "measured_sets",
        sa.Column(
            "scenario_set_id",
            sa.Integer(),
            sa.ForeignKey("scenario_sets.id", ondelete="CASCADE"),
            primary_key=True,
            autoincrement=False,
        ),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("model_number", sa.Integer(), nullable=False),
        sa.Column("hours", sa.Integer(), nullable=False),
        sa.Column("built_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("report", JSONB(), nullable=False),
    )
    op.create_table(
        "watch_jobs",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("network_id", sa.Integer(), sa.ForeignKey("networks.id", ondelete="CASCADE"), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("asked_by", sa.Text()),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("scenario_set_id", sa.Integer(), sa.ForeignKey("scenario_sets.id", ondelete="SET NULL")),
        sa.Column("goal_set_id", sa.Integer(), sa.ForeignKey("goal_sets.id", ondelete="SET NULL")),
        sa.Column("goal_set_name", sa.Text()),
        sa.Column("warns", sa.Boolean()),
        sa.Column("inputs", JSONB()),
        sa.Column("forecast", JSONB()),
        sa.Column("run_id", sa.Integer(), sa.ForeignKey("runs.id", ondelete="SET NULL")),
    )
    op.create_index(op.f("ix_watch_jobs_network_id"), "watch_jobs", ["network_id"])
