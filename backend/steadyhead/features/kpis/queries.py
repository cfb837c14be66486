"""What other features ask of the KPIs."""

from datetime import date

from sqlalchemy import select
from sqlalchemy.orm import Session

from steadyhead.features.kpis.models import NightFlow
from steadyhead.features.networks.models import Network


def night_flows(db: Session, network: Network, first_day: date, last_day: date) -> dict[date, float]:
    """The zone's minimum night flow in m³/s, in order of day. A night that is a gap, or not yet over, is left out."""
    query = select(NightFlow.day, NightFlow.flow_m3s).filter_by(network_id=network.id).order_by(NightFlow.day)
    return {row.day: row.flow_m3s for row in db.execute(query.where(NightFlow.day.between(first_day, last_day)))}
