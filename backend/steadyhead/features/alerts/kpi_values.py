"""Finished hours, nights and days of the KPIs, each dated at its end."""

from datetime import datetime, time
from zoneinfo import ZoneInfo

from sqlalchemy.orm import Session

from steadyhead.engines.alerting.signals import Points
from steadyhead.features.kpis.queries import night_flows
from steadyhead.features.networks.models import Network

NIGHT_ENDS = time(4)


def nights(db: Session, network: Network, first_s: int, last_s: int) -> Points:
    zone = ZoneInfo(network.timezone)
    flows = night_flows(db, network, *(datetime.fromtimestamp(at_s, zone).date() for at_s in (first_s, last_s)))
    return [(int(datetime.combine(day, NIGHT_ENDS, zone).timestamp()), flow) for day, flow in flows.items()]
