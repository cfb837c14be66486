"""The history of valve settings, filled from the audit record."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

COLUMNS = "valve_settings (network_id, link, at, status, setting_m, source, by)"

# A valve that came with a model has no entry of its own: it stood as its first change found it, or as it does now.
FROM_THE_MODEL = f"""
    INSERT INTO {COLUMNS}
    SELECT v.network_id, v.link, n.created_at, COALESCE(first.before ->> 'status', v.status),
           CASE WHEN first.before IS NULL THEN v.setting_m ELSE (first.before ->> 'setting_m')::float END, 'model', NULL
    FROM valves v
    JOIN networks n ON n.id = v.network_id
    LEFT JOIN LATERAL (
        SELECT action, before FROM audit_entries
        WHERE network_id = v.network_id AND subject = 'valve:' || v.link ORDER BY id LIMIT 1
    ) first ON true
    WHERE first.action IS DISTINCT FROM 'valve.added'
"""
FROM_EDITS = f"""
    INSERT INTO {COLUMNS}
    SELECT a.network_id, a.after ->> 'link', a.at, a.after ->> 'status', (a.after ->> 'setting_m')::float,
           'register', a.user_name
    FROM audit_entries a
    JOIN networks n ON n.id = a.network_id
    WHERE a.action IN ('valve.added', 'valve.changed')
      AND (a.before -> 'status', a.before -> 'setting_m') IS DISTINCT FROM (a.after -> 'status', a.after -> 'setting_m')
    ORDER BY a.id
"""


def upgrade() -> None:
    op.create_table(
        "valve_settings",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("link", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("setting_m", sa.Double(), nullable=True),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("by", sa.Text(), nullable=True),
        sa.Column("order_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(
            ["network_id"], ["networks.id"], name=op.f("fk_valve_settings_network_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_valve_settings")),
    )
    op.create_index(op.f("ix_valve_settings_network_id_link_at"), "valve_settings", ["network_id", "link", "at"])
    op.execute(FROM_THE_MODEL)
    op.execute(FROM_EDITS)
