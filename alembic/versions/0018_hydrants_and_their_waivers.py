"""Hydrants and their waivers."""

import sqlalchemy as sa
from alembic import op

revision = "0018"
down_revision = "0017"


def upgrade() -> None:
    op.create_table(
        "hydrant_waivers",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("hydrant", sa.Text(), nullable=False),
        sa.Column("node", sa.Text(), nullable=False),
        sa.Column("accepted_m3s", sa.Double(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("granted_by", sa.Text(), nullable=False),
        sa.Column("granted_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["network_id"], ["networks.id"], name=op.f("fk_hydrant_waivers_network_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_hydrant_waivers")),
        sa.UniqueConstraint("network_id", "hydrant", name=op.f("uq_hydrant_waivers_network_id_hydrant")),
    )
    op.create_table(
        "hydrants",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("node", sa.Text(), nullable=False),
        sa.Column("flow_m3s", sa.Double(), nullable=True),
        sa.Column("place", sa.Text(), nullable=False),
        sa.Column("distance_m", sa.Double(), nullable=True),
        sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["network_id"], ["networks.id"], name=op.f("fk_hydrants_network_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_hydrants")),
        sa.UniqueConstraint("network_id", "name", name=op.f("uq_hydrants_network_id_name")),
    )
    # The safety limits' list of junctions becomes the register, with each hydrant named after its junction.
    op.execute(
        """
        INSERT INTO hydrants (network_id, name, node, place, changed_at)
        SELECT network_id, node, node, '', now()
        FROM safety_settings,
            jsonb_array_elements_text(content #> '{limits,hydrants}') WITH ORDINALITY AS listed (node, position)
        GROUP BY network_id, node
        ORDER BY network_id, min(position)
        """
    )
    op.execute("UPDATE safety_settings SET content = content #- '{limits,hydrants}'")
