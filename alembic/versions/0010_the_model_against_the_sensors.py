"""The model against the sensors."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0010"
down_revision = "0009"


def _of_network(table: str) -> sa.ForeignKeyConstraint:
    name = op.f(f"fk_{table}_network_id")
    return sa.ForeignKeyConstraint(["network_id"], ["networks.id"], name=name, ondelete="CASCADE")


def upgrade() -> None:
    op.create_table(
        "fit_settings",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("content", JSONB(), nullable=False),
        _of_network("fit_settings"),
        sa.PrimaryKeyConstraint("network_id", name=op.f("pk_fit_settings")),
    )
    op.create_table(
        "fit_jobs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("model_number", sa.Integer(), nullable=False),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("progress", sa.Double(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("result", JSONB(), nullable=True),
        sa.Column("series", JSONB(), nullable=True),
        sa.Column("content", sa.LargeBinary(), nullable=True),
        sa.Column("saved_as", sa.Integer(), nullable=True),
        sa.Column("created_by", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        _of_network("fit_jobs"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_fit_jobs")),
    )
    op.create_index(op.f("ix_fit_jobs_network_id"), "fit_jobs", ["network_id"])
