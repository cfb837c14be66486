"""What each page asks for, as recorded from Chromium, and how often it asks again, as its query hooks say."""

from typing import NamedTuple


class Ask(NamedTuple):
    path: str  # below the network's address, unless it starts with a slash
    every_s: float | None = None

    @property
    def is_simulation(self) -> bool:
        return self.path.startswith("what-if")


class Page(NamedTuple):
    share: int  # of the visits, in per cent: an assumption
    asks: list[Ask]


_COUNT = Ask("alerts/count", 5)
_OPEN_ALERTS = Ask("alerts?status=open&offset=0&limit=25", 5)
_MAP = [Ask("goal-sets"), Ask("valves"), Ask("points"), Ask("situation"), Ask("what-if")]
_TREND = "trends?series=sensor:{sensor_id}&start={week_ago}&end={now}&year_earlier=false"

FIRST_VISIT = [Ask("/auth/session"), Ask("/networks"), Ask("models/1/layout"), Ask("backdrop")]
RUN_UNDER_WAY = [_COUNT, Ask("runs/{run_id}", 0.3)]  # the page slows to once a second, unless its run is new
PAGES = {
    "Overview": Page(
        40,
        [
            *(_COUNT, _OPEN_ALERTS, Ask("live", 5), Ask("watch", 120), Ask("orders?only_open=true&limit=25", 30)),
            *(*_MAP, Ask("what-if/days"), Ask("checklist")),
        ],
    ),
    "Alerts": Page(
        20,
        [
            *(_COUNT, _OPEN_ALERTS, Ask("alerts?status=closed&offset=0&limit=25", 5), Ask("alert-rules")),
            *(Ask("/notices/subscriptions/{network_id}"), Ask("/notices/call-lists/{network_id}")),
        ],
    ),
    "Trends": Page(12, [_COUNT, Ask("goal-sets"), Ask("sensors", 15), Ask(_TREND, 30), Ask("alert-rules")]),
    "KPIs": Page(6, [_COUNT, Ask("goal-sets"), Ask("kpis?period=day&start={week_ago}&end={now}", 60)]),
    "Sensors": Page(4, [_COUNT, Ask("sensors", 15)]),
    "Changes": Page(6, [_COUNT, Ask("orders?only_open=false&limit=25", 30), Ask("order-rules")]),
    "Recommendations": Page(4, [_COUNT, Ask("runs?limit=25", 2)]),
    "Goals": Page(4, [_COUNT, *_MAP, Ask("scenario-sets")]),
    "What-if": Page(4, [_COUNT, *_MAP, Ask("runs?limit=25", 2), Ask("what-if/checks")]),
}
