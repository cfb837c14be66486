"""Sensors and readings."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    _create_sensors()
    _create_readings()
    _create_sums()


def _owner(table: str, owner: str) -> sa.Column[int]:
    key = sa.ForeignKey(f"{owner}s.id", name=op.f(f"fk_{table}_{owner}_id"), ondelete="CASCADE")
    return sa.Column(f"{owner}_id", sa.Integer(), key, nullable=False)


def _create_sensors() -> None:
    op.create_table(
        "sensors",
        sa.Column("id", sa.Integer(), nullable=False),
        _owner("sensors", "network"),
        sa.Column("tag", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("elevation_m", sa.Double()),
        sa.Column("interval_s", sa.Integer(), nullable=False),
        sa.Column("plausible_low", sa.Double()),
        sa.Column("plausible_high", sa.Double()),
        sa.Column("frozen_after_s", sa.Integer(), nullable=False),
        sa.Column("tied_to", sa.Text()),
        sa.Column("element", sa.Text()),
        sa.Column("side", sa.Text()),
        sa.Column("top_level_m", sa.Double()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_sensors")),
        sa.UniqueConstraint("network_id", "tag", name=op.f("uq_sensors_network_id_tag")),
    )
    op.create_table(
        "sensor_states",
        _owner("sensor_states", "sensor"),
        sa.Column("first_s", sa.BigInteger(), nullable=False),
        sa.Column("last_s", sa.BigInteger(), nullable=False),
        sa.Column("last_value", sa.Double(), nullable=False),
        sa.Column("last_flag", sa.SmallInteger(), nullable=False),
        sa.Column("good_s", sa.BigInteger()),
        sa.Column("good_value", sa.Double()),
        sa.Column("summed_to_s", sa.BigInteger()),
        sa.PrimaryKeyConstraint("sensor_id", name=op.f("pk_sensor_states")),
    )


def _reading_columns() -> list[sa.Column[Any]]:
    # The widest come first, so that rows need no padding.
    return [
        sa.Column("time_s", sa.BigInteger(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("low", sa.Double()),
        sa.Column("high", sa.Double()),
        sa.Column("sensor_id", sa.Integer(), nullable=False),
        sa.Column("batch_id", sa.Integer()),
        sa.Column("ahead", sa.Boolean(), nullable=False),
        sa.Column("unit", sa.Text()),
    ]


def _create_readings() -> None:
    op.create_table(
        "readings", *_reading_columns(), sa.PrimaryKeyConstraint("sensor_id", "time_s", name=op.f("pk_readings"))
    )
    op.create_table(
        "replaced_readings",
        *_reading_columns(),
        sa.Column("replaced_by", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("sensor_id", "time_s", "replaced_by", name=op.f("pk_replaced_readings")),
    )
    op.create_table(
        "reading_batches",
        sa.Column("id", sa.Integer(), nullable=False),
        _owner("reading_batches", "network"),
        sa.Column("spans", postgresql.JSONB(none_as_null=True), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("undone_at", sa.DateTime(timezone=True)),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_reading_batches")),
    )
    op.execute("""
        CREATE OR REPLACE FUNCTION delete_readings_of_sensor() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            DELETE FROM readings WHERE sensor_id = OLD.id;
            DELETE FROM replaced_readings WHERE sensor_id = OLD.id;
            RETURN NULL;
        END $$
    """)
    op.execute(
        "CREATE TRIGGER delete_readings AFTER DELETE ON sensors "
        "FOR EACH ROW EXECUTE FUNCTION delete_readings_of_sensor()"
    )


def _create_sums() -> None:
    op.create_table(
        "unsummed_ranges",
        sa.Column("id", sa.BigInteger(), nullable=False),
        _owner("unsummed_ranges", "network"),
        sa.Column("sensor_id", sa.Integer()),
        sa.Column("first_s", sa.BigInteger(), nullable=False),
        sa.Column("last_s", sa.BigInteger(), nullable=False),
        sa.Column("prompt", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_unsummed_ranges")),
    )
    for table, owner in (("sensor_days", "sensor"), ("zone_days", "network")):
        op.create_table(
            table,
            _owner(table, owner),
            sa.Column("start_s", sa.BigInteger(), nullable=False),
            *(sa.Column(name, sa.Double(), nullable=False) for name in ("covered_s", "integral", "low", "high")),
            sa.Column("hours", sa.LargeBinary(), nullable=False),
            sa.PrimaryKeyConstraint(f"{owner}_id", "start_s", name=op.f(f"pk_{table}")),
        )
    op.create_table(
        "night_flows",
        _owner("night_flows", "network"),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("flow_m3s", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("network_id", "day", name=op.f("pk_night_flows")),
    )
